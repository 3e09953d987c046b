#include "actors/patterns/groups/group_table.hpp"

#include "actors/patterns/groups/feed_reader.hpp"
#include "actors/patterns/groups/group_relay.hpp"
#include "actors/patterns/groups/group_sender.hpp"
#include "actors/patterns/pattern_actor.hpp"

namespace rapid::detail {

namespace {

class feed_desk final : public answering_actor {
public:
  feed_desk(caf::actor_config& config, pattern_context_ptr own, std::shared_ptr<group_table> groups)
      : answering_actor(config, std::move(own)), groups_(std::move(groups)) {}

  const char* name() const override { return "rapid.feed_desk"; }

private:
  caf::behavior begin() override {
    return {[this](const call_batch& batch) {
              for (const auto& each : batch.calls)
                pass_on(batch.reply_to, each);
              flush_soon();
            },
            on_flush()};
  }

  void end() override { groups_ = nullptr; }

  void pass_on(const caf::actor& reply_to, const call& poll) {
    if (!poll.content.match_elements<std::string, std::uint64_t>())
      return answer(reply_to, {poll.number, fate::wrong_type});
    if (auto relay = groups_->find_or_make(poll.content.get_as<std::string>(0), true).relay)
      return post(relay, feed_poll{reply_to, poll.number, poll.content.get_as<std::uint64_t>(1)});
    shared().count(counter::dropped_followers_full);
    answer(reply_to, {poll.number, fate::overflow});
  }

  std::shared_ptr<group_table> groups_;
};

} // namespace

group_table::entry group_table::find_or_make(const std::string& name, bool is_for_client) {
  const std::lock_guard lock{mutex_};
  if (auto found = groups_.find(name); found != groups_.end())
    return found->second;
  if (is_for_client && groups_.size() >= max_groups)
    return {};
  const auto& shared = links_->shared;
  auto relay = shared->is_client() ? nullptr : spawn_group_relay(shared);
  auto made = caf::make_counted<replay_group>(shared->system(), name,
                                              spawn_group_sender(links_, name, relay));
  tell(relay, publish_to{made});
  if (relay)
    shared->tell_keeper(enter_offer{group_entry(name), {relay, relay}});
  else
    spawn_feed_reader(links_, made);
  return groups_[name] = {made->handle(), relay};
}

caf::actor spawn_feed_desk(const pattern_context_ptr& shared, std::shared_ptr<group_table> groups) {
  return shared->system().spawn<feed_desk>(shared, std::move(groups));
}

} // namespace rapid::detail
