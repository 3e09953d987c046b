#include "actors/patterns/groups/group_relay.hpp"

#include "actors/patterns/groups/notice_id.hpp"
#include "actors/patterns/pattern_actor.hpp"
#include "actors/runtime/link_messages.hpp"
#include "topology/attributes.hpp"

namespace rapid::detail {

namespace {

class group_relay final : public answering_actor {
public:
  using answering_actor::answering_actor;

  const char* name() const override { return "rapid.group_relay"; }

private:
  /// What waits for one client.
  struct client_queue {
    string_list notices{};
    std::size_t bytes = 0;
    std::optional<feed_poll> poll{};
    instant polled_at{};
  };

  caf::behavior begin() override {
    on_other([this](const caf::message& content) {
      ++own_.number;
      publish(own_.text(), content);
      fulfil(make_response_promise());
      flush_soon();
    });
    return {
        [this](const call_batch& batch) {
          for (const auto& each : batch.calls) {
            publish(each.key, each.content);
            answer(batch.reply_to, {each.number});
          }
          flush_soon();
        },
        on_flush(),
        [this](const publish_to& order) { local_ = order.local; },
        [this](const feed_poll& poll) {
          auto& queue = clients_[poll.reader];
          answer_poll(queue);
          queue.poll = poll;
          queue.polled_at = now();
          flush_soon();
        },
        on_wake([this] { flush_soon(); }),
    };
  }

  void end() override {
    if (local_)
      std::exchange(local_, nullptr)->stop();
    clients_.clear();
  }

  void publish(const std::string& id, const caf::message& content) {
    local_->publish(content, nullptr);
    for (auto& [reader, queue] : clients_) {
      auto bytes = shared().carrier->pack(content);
      if (bytes && queue.bytes + bytes->size() + id.size() <= shared().limits.max_link_bytes) {
        queue.bytes += queue.notices.emplace_back(id + *bytes).size();
        continue;
      }
      shared().count(counter::dropped_notices);
      shared().log(severity::warn,
                   "the group " + printable(local_->identifier()) + " drops notices for a client: "
                       + (bytes ? "max_link_bytes wait for it" : describe(bytes.error())),
                   "dropped notices");
    }
  }

  void answer_poll(client_queue& queue) {
    auto poll = std::exchange(queue.poll, std::nullopt);
    if (!poll)
      return;
    queue.bytes = 0;
    answer(poll->reply_to,
           {poll->number, fate::answered, {}, caf::make_message(std::exchange(queue.notices, {}))});
  }

  void flush() override {
    auto longest_poll = 2 * times().link_gap();
    std::erase_if(clients_,
                  [&](const auto& x) { return now() - x.second.polled_at > 5 * longest_poll; });
    for (auto& [reader, queue] : clients_) {
      if (!queue.notices.empty() || now() >= queue.polled_at + longest_poll)
        answer_poll(queue);
      wake_at(queue.poll ? queue.polled_at + longest_poll : now() + longest_poll);
    }
    answering_actor::flush();
  }

  caf::intrusive_ptr<replay_group> local_;
  std::map<std::uint64_t, client_queue> clients_;
  notice_id own_{make_environment().random()}; // For the notices of release 0.1.0, which have none.
};

} // namespace

caf::actor spawn_group_relay(const pattern_context_ptr& shared) {
  return shared->system().spawn<group_relay>(shared);
}

} // namespace rapid::detail
