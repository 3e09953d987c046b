#include "actors/patterns/calling/named_proxy.hpp"

#include "topology/attributes.hpp"
#include "topology/placement.hpp"

namespace rapid::detail {

namespace {

class named_proxy final : public proxy {
public:
  named_proxy(caf::actor_config& config, link_pool_ptr links, proxy_task task,
              patterns::routing how, std::optional<member_id> where)
      : proxy(config, std::move(links), std::move(task)), how_(how), where_(where) {}

private:
  /// Whom the directory lets it choose from, or why there is nobody.
  struct choice {
    std::vector<member> serving{};
    errc cause = errc::unreachable;
    std::string why{};
    /// No later directory can change that.
    bool is_final = false;
  };

  bool wants_peers() const override { return true; }

  void route(call_entry& each) override {
    auto number = each.first;
    if (!held_.empty() && choose().cause == errc::unknown_name && choose().serving.empty())
      each.second.nameless_since = now();
    if ((!held_.empty() || !try_to_send(each)) && hold(each, choose().why))
      held_.insert(number);
  }

  /// Returns false if it must wait.
  bool try_to_send(call_entry& each) {
    const auto& [serving, cause, why, is_final] = choose();
    if (serving.empty()) {
      // A member that has just started is about to register it.
      auto fails =
          is_final
          || (cause == errc::unknown_name && is_nameless_for(each.second, std::chrono::seconds{1}));
      if (fails)
        fail(each, cause, why);
      return fails;
    }
    has_routed_ = true;
    std::span<const member> chosen{serving};
    if (how_ == patterns::routing::by_key)
      chosen = {place(each.second.key, serving), 1};
    else if (how_ == patterns::routing::round_robin)
      chosen = chosen.subspan(turn_++ % serving.size(), 1);
    for (const auto& who : chosen)
      send_to(each, who);
    if (!each.second.waits_for.empty())
      return true;
    if (error_in(each.second.result) == nullptr)
      return false;
    finish(each, each.second.result);
    return true;
  }

  const choice& choose() {
    if (!choice_)
      choice_ = survey();
    return *choice_;
  }

  choice survey() {
    if (own().view.epoch() == 0)
      return {.why = "this process is in no cluster"};
    if (where_ && own().view.find(*where_) == nullptr)
      return {.why = "that member is not in the view", .is_final = true};
    const auto& tag = task().options.tag;
    choice result{.why = "no member runs the patterns"
                         + (tag.empty() ? "" : " and has the tag " + tag)};
    std::string mistyped;
    std::string unlinked;
    auto is_connecting = false;
    for (const auto& who : hosts_of(own().view, tag)) {
      if (where_ && who.id() != *where_)
        continue;
      result.cause = errc::unknown_name;
      result.why = where_ ? printable(who.name()) + " has nothing of that name"
                          : "no member has anything of that name";
      auto state = state_of(who);
      const auto* offered = interface_on(who, state);
      if (offered != nullptr && fits(*offered, task().target.interface))
        result.serving.push_back(who);
      else if (offered != nullptr)
        mistyped = who.name();
      else if (state.state != link_state::up)
        unlinked = "there is no link to " + printable(who.name())
                   + (state.detail.empty() ? "" : ": " + state.detail);
      is_connecting = is_connecting || state.state == link_state::connecting;
    }
    // The first choice is among all. After that, a member that is slow to connect stalls nothing.
    if (!unlinked.empty() && (result.serving.empty() || (is_connecting && !has_routed_)))
      return {.why = unlinked};
    if (result.serving.empty() && !mistyped.empty())
      return {{},
              errc::wrong_type,
              "its actor on " + printable(mistyped) + " does not have this handle's interface",
              true};
    return result;
  }

  peer_state state_of(const member& who) {
    if (who.id() == own().self)
      return {{link_state::up}, nullptr};
    if (auto known = own().peers.find(who.id()); known != own().peers.end())
      return *known->second;
    links().to(who.id());
    return {};
  }

  const actor_interface* interface_on(const member& who, const peer_state& state) const {
    const auto& entry = task().target.entry;
    if (const auto* local = who.id() == own().self ? own().find_offer(entry) : nullptr)
      return &local->interface;
    if (!state.offers || !state.offers->contains(entry))
      return nullptr;
    return &state.offers->at(entry);
  }

  void take_back(call_entry& each, const outcome& result) override {
    if (auto number = each.first; hold(each, result.why))
      held_.insert(number);
  }

  void note_end(std::uint64_t number, const pending&, bool) override { held_.erase(number); }

  void follow(const directory&) override {
    choice_.reset();
    if (has_routed_ && std::exchange(surveyed_, own().stamp()) != own().stamp())
      choose(); // That opens the links to new members.
  }

  void retry() override {
    while (!held_.empty()) {
      auto number = *held_.begin();
      auto& each = entry_of(number);
      if (!try_to_send(each) && hold(each, choose().why))
        return;
      held_.erase(number);
    }
  }

  patterns::routing how_;
  std::optional<member_id> where_;
  std::optional<choice> choice_; // For the current directory, once a call has needed it.
  view_stamp surveyed_;
  std::set<std::uint64_t> held_;
  std::size_t turn_ = 0;
  bool has_routed_ = false;
};

} // namespace

caf::actor spawn_named_proxy(const link_pool_ptr& links, proxy_task task, patterns::routing how,
                             std::optional<member_id> where) {
  return links->shared->system().spawn<named_proxy>(links, std::move(task), how, where);
}

} // namespace rapid::detail
