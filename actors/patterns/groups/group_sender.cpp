#include "actors/patterns/groups/group_sender.hpp"

#include "actors/patterns/groups/notice_id.hpp"
#include "actors/patterns/pattern_actor.hpp"
#include "topology/attributes.hpp"

namespace rapid::detail {

namespace {

class group_sender final : public pattern_actor {
public:
  group_sender(caf::actor_config& config, link_pool_ptr links, std::string group, caf::actor relay)
      : pattern_actor(config, links->shared), links_(std::move(links)), group_(std::move(group)),
        relay_(std::move(relay)), target_(shared().intern({group_entry(group_), {}, true})) {}

  const char* name() const override { return "rapid.group_sender"; }

private:
  /// So that a burst is on its way while it is still being sent.
  static constexpr std::size_t max_gathered = 512;

  caf::behavior begin() override {
    follow_the_directory(true);
    on_other([this](caf::message content) {
      ++last_.number;
      auto timeout = std::min<duration>(shared().limits.timeout, std::chrono::hours{1});
      gathered_.push_back({last_.number, last_.text(), std::move(content), now() + timeout});
      gathered_.size() == max_gathered ? flush() : flush_soon();
    });
    return {
        [this](const outcome_batch& batch) {
          for (const auto& each : batch.outcomes)
            if (each.end >= fate::wrong_type)
              note_dropped(1, each.why);
        },
        on_flush(),
        [this](const directory_ptr& latest) {
          own_ = latest;
          receivers_.reset();
        },
    };
  }

  void end() override {
    relay_ = nullptr;
    own_ = nullptr;
    receivers_.reset();
    gathered_.clear();
  }

  void note_dropped(std::size_t many, const std::string& why) {
    shared().count(counter::dropped_notices, many);
    shared().log(severity::warn, "the group " + printable(group_) + " drops notices: " + why,
                 "dropped notices");
  }

  /// The links to all but those that are known to have no such group.
  const std::vector<caf::actor>& receivers() {
    if (receivers_)
      return *receivers_;
    receivers_.emplace();
    for (const auto& who : hosts_of(own_->view, "")) {
      auto known = own_->peers.find(who.id());
      if (known != own_->peers.end() && known->second->offers
          && !known->second->offers->contains(target_->entry))
        continue;
      if (auto link = links_->to(who.id()))
        receivers_->push_back(std::move(link));
    }
    return *receivers_;
  }

  void flush() override {
    if (gathered_.empty())
      return;
    shared().count(counter::notices_sent, gathered_.size());
    if (!relay_ && own_->view.epoch() == 0)
      note_dropped(gathered_.size(), "this client has no view");
    for (const auto& link : receivers())
      post(link, call_batch{this, target_, true, gathered_});
    if (relay_)
      post(relay_, call_batch{nullptr, target_, true, std::move(gathered_)});
    gathered_.clear();
  }

  link_pool_ptr links_;
  std::string group_;
  caf::actor relay_;
  const call_target* target_;
  directory_ptr own_ = shared().latest();
  std::optional<std::vector<caf::actor>> receivers_; // For the current directory.
  notice_id last_{make_environment().random()};
  std::vector<call> gathered_;
};

} // namespace

caf::actor spawn_group_sender(const link_pool_ptr& links, const std::string& group,
                              const caf::actor& relay) {
  return links->shared->system().spawn<group_sender>(links, group, relay);
}

} // namespace rapid::detail
