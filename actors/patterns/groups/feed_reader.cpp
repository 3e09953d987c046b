#include "actors/patterns/groups/feed_reader.hpp"

#include "actors/patterns/groups/notice_id.hpp"
#include "actors/patterns/pattern_actor.hpp"
#include "actors/runtime/link_messages.hpp"
#include "topology/attributes.hpp"

namespace rapid::detail {

namespace {

class feed_reader final : public pattern_actor {
public:
  feed_reader(caf::actor_config& config, link_pool_ptr links,
              caf::intrusive_ptr<replay_group> local)
      : pattern_actor(config, links->shared), links_(std::move(links)), local_(std::move(local)) {}

  const char* name() const override { return "rapid.feed_reader"; }

private:
  static constexpr std::size_t max_senders = 65536;

  caf::behavior begin() override {
    stay_alive();
    follow_the_directory();
    return {
        [this](const outcome_batch& batch) {
          for (const auto& each : batch.outcomes)
            take_outcome(each);
        },
        [this](const directory_ptr& latest) {
          own_ = latest;
          if (!is_fit(own_->view.find(source_)))
            poll();
        },
        on_wake([this] { poll(); }),
    };
  }

  void end() override {
    if (local_)
      std::exchange(local_, nullptr)->stop();
    own_ = nullptr;
  }

  static bool is_fit(const member* who) {
    return who != nullptr && carries(*who, lease_tag) && !carries(*who, leaving_tag);
  }

  void poll() {
    if (!is_fit(own_->view.find(source_))) {
      std::vector<member_id> fit;
      for (const auto& who : own_->view.members())
        if (is_fit(&who))
          fit.push_back(who.id());
      source_ = fit.empty() ? member_id{} : fit[make_environment().random() % fit.size()];
    }
    auto link = links_->to(source_);
    if (!link)
      return;
    call_batch batch{this, shared().intern({feeds_entry, {}, true}), true};
    batch.calls.push_back({++last_poll_,
                           {},
                           caf::make_message(local_->identifier(), token_),
                           now() + 2 * times().link_gap() + times().link_patience()});
    post(link, std::move(batch));
  }

  void take_outcome(const outcome& result) {
    auto is_answered = result.content.match_elements<string_list>();
    if (is_answered)
      for (const auto& notice : result.content.get_as<string_list>(0))
        publish(notice);
    if (result.number != last_poll_)
      return;
    if (is_answered)
      return poll();
    source_ = {};
    wake_at(now() + times().link_gap() / 10);
  }

  void publish(const std::string& notice) {
    if (notice.size() < notice_id::size)
      return;
    auto id = notice_id::read(notice);
    if (latest_.size() == max_senders)
      latest_.clear();
    auto& latest = latest_[id.sender];
    if (id.number <= latest)
      return;
    latest = id.number;
    auto content = shared().carrier->unpack(notice.substr(notice_id::size), nullptr);
    if (content)
      return local_->publish(*content, nullptr);
    shared().count(counter::dropped_notices);
    shared().log(severity::warn,
                 "the group " + printable(local_->identifier())
                     + " drops notices: " + describe(content.error()),
                 "dropped notices");
  }

  link_pool_ptr links_;
  caf::intrusive_ptr<replay_group> local_;
  directory_ptr own_ = shared().latest();
  std::uint64_t token_ = make_environment().random();
  member_id source_;
  std::uint64_t last_poll_ = 0;
  std::map<std::uint64_t, std::uint64_t> latest_; // The last notice of each sender.
};

} // namespace

void spawn_feed_reader(const link_pool_ptr& links, caf::intrusive_ptr<replay_group> local) {
  links->shared->system().spawn<feed_reader>(links, std::move(local));
}

} // namespace rapid::detail
