#include "actors/patterns/calling/hosted_proxy.hpp"

#include "actors/runtime/link_messages.hpp"
#include "consensus/links/call_lanes.hpp"

namespace rapid::detail {

namespace {

class hosted_proxy final : public proxy {
public:
  hosted_proxy(caf::actor_config& config, link_pool_ptr links, proxy_task task, hosted_name what)
      : proxy(config, std::move(links), std::move(task)), what_(std::move(what)) {}

private:
  void route(call_entry& each) override {
    const auto& key = each.second.key;
    if (lanes_.is_open(key) && try_to_send(each))
      return;
    lanes_.hold(key, each.first);
    hold(each, why_held_);
  }

  /// Returns false if it must wait.
  bool try_to_send(call_entry& each) {
    const auto* owner = placement_.owner(each.second.key);
    if (owner == nullptr) {
      auto [cause, why] = explain_no_host(own().view, what_.tag);
      why_held_ = why;
      // It takes a view change to host a name.
      auto is_missing = cause == errc::unknown_name && own().find_offer(what_.entry()) == nullptr
                        && is_nameless_for(each.second, 3 * times().link_gap());
      if (is_missing)
        fail(each, cause, why);
      return is_missing;
    }
    if (const auto* local = owner->id() == own().self ? local_ : nullptr;
        local != nullptr && !fits(local->interface, task().target.interface)) {
      fail(each, errc::wrong_type, "its actor does not have this handle's interface");
      return true;
    }
    auto result = send_to(each, *owner);
    if (result == sending::done)
      lanes_.note_sent(each.second.key, each.first, owner->id());
    else if (result == sending::full)
      finish(each, each.second.result);
    else
      why_held_ = "its instance is moving";
    return result != sending::no_way;
  }

  void take_back(call_entry& each, const outcome& result) override {
    auto key = each.second.key;
    lanes_.note_returned(key, each.first,
                         result.end == fate::moved ? std::optional{result.epoch} : std::nullopt);
    why_held_ = result.why;
    if (result.end == fate::unknown_name && is_nameless_for(each.second, times().link_gap()))
      fail(each, errc::unknown_name, result.why);
    else
      hold(each, result.why);
    release(key);
  }

  void note_end(std::uint64_t number, const pending& ended, bool was_under_way) override {
    if (lanes_.note_ended(ended.key, number, was_under_way))
      release(ended.key);
  }

  void release(const std::string& key) {
    if (std::exchange(is_releasing_, true))
      return; // A call of this very lane has failed on its way out.
    while (auto number = lanes_.next(key, own().view.epoch()))
      if (auto& each = entry_of(*number); !try_to_send(each) && hold(each, why_held_))
        break;
    is_releasing_ = false;
  }

  void follow(const directory& before) override {
    local_ = own().find_offer(what_.entry());
    if (before.stamp() == own().stamp())
      return;
    placement_ = {own().view, what_};
    auto has_seen_all = own().follows(before);
    lanes_.follow(
        [&](const std::string& key, const member_id& target) {
          const auto* owner = placement_.owner(key);
          return has_seen_all && owner != nullptr && owner->id() == target;
        },
        before.incarnation != own().incarnation);
  }

  void retry() override {
    for (const auto& key : lanes_.end_rests())
      release(key);
  }

  hosted_name what_;
  key_placement placement_;
  const offer* local_ = nullptr; // In the current directory.
  call_lanes lanes_;
  std::string why_held_ = "its instance is moving";
  bool is_releasing_ = false;
};

class old_callers_proxy final : public proxy {
public:
  using proxy::proxy;

private:
  void route(call_entry& each) override {
    const auto* self = own().view.find(own().self);
    auto result = self == nullptr ? sending::no_way : send_to(each, *self);
    if (result != sending::done)
      finish(each, result == sending::full ? each.second.result : caf::make_message(not_here()));
  }

  void take_back(call_entry& each, const outcome&) override {
    finish(each, caf::make_message(not_here()));
  }

  void note_end(std::uint64_t, const pending&, bool) override {}
  void follow(const directory&) override {}
  void retry() override {}
};

} // namespace

std::pair<errc, std::string> explain_no_host(const view& current, const std::string& tag) {
  if (current.epoch() == 0)
    return {errc::unreachable, "this process is in no cluster"};
  auto tagged = hosts_of(current, tag);
  if (tagged.empty())
    return {errc::unreachable,
            "no member runs the patterns" + (tag.empty() ? "" : " and has the tag " + tag)};
  if (std::ranges::any_of(tagged, [](const member& x) { return carries(x, leaving_tag); }))
    return {errc::unreachable, "the members that host it are leaving"};
  return {errc::unknown_name, "no member hosts anything of that name"};
}

caf::actor spawn_hosted_proxy(const link_pool_ptr& links, hosted_name what, actor_interface wanted,
                              patterns::proxy_options options) {
  proxy_task task{what.name, {what.entry(), std::move(wanted)}, what.by_key, std::move(options)};
  return links->shared->system().spawn<hosted_proxy>(links, std::move(task), std::move(what));
}

caf::actor spawn_old_callers_proxy(const link_pool_ptr& links, const hosted_name& what) {
  return links->shared->system().spawn<old_callers_proxy>(
      links, proxy_task{what.name, {what.entry()}, what.by_key});
}

} // namespace rapid::detail
