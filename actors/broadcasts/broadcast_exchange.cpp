#include "actors/broadcasts/broadcast_exchange.hpp"

#include "actors/io/actor_state.hpp"
#include "actors/io/effect_runner.hpp"
#include "consensus/broadcasts/broadcast_receiving.hpp"
#include "consensus/broadcasts/broadcast_sending.hpp"
#include "topology/attributes.hpp"
#include "topology/maker.hpp"

namespace rapid::detail {

namespace {

query_result result_of(const query_ended& ended) {
  query_result result{maker::make<view>(ended.config)};
  for (const auto& [i, each] : ended.outcomes) {
    if (each.has_answered)
      result.answers.push_back({(*ended.config)[i], each.payload});
    else
      result.unanswered.push_back({(*ended.config)[i], each.was_reached});
  }
  return result;
}

class broadcast_exchange_state : public actor_state<broadcast_exchange> {
public:
  static constexpr const char* name = "rapid.broadcast_exchange";

  broadcast_exchange_state(setup start, caf::intrusive_ptr<replay_group> events)
      : actor_state(std::move(start)), events_(std::move(events)),
        runner_(*shared_context(), *this, self()->ctrl(), {}) {}

  broadcast_exchange_state(const broadcast_exchange_state&) = delete;
  broadcast_exchange_state& operator=(const broadcast_exchange_state&) = delete;

  ~broadcast_exchange_state() {
    for (auto& [ticket, asker] : askers_)
      asker.deliver(make_error(errc::wrong_state, "this member has left"));
  }

  behavior make_behavior() {
    wire_outlets();
    return {
        [this](const send_event& wish) {
          return start<void>({.name = wish.name, .payload = wish.payload, .tags = wish.tags}, {});
        },
        [this](const send_query& wish) -> caf::result<query_result> {
          if (wish.timeout <= duration{} || wish.timeout > wire::longest_query)
            return make_error(errc::invalid_option,
                              "invalid timeout: it must be above zero, and at most five minutes");
          return start<query_result>(
              {.timeout = std::chrono::ceil<std::chrono::milliseconds>(wish.timeout),
               .name = wish.name,
               .payload = wish.payload,
               .tags = wish.tags},
              wish.members);
        },
        [this](const serve_queries& wish) { handler_ = wish.handler; },
        [this](const place_changed& news) {
          runner_.feed(sending_, news);
          runner_.feed(receiving_, news);
        },
        [this](const inbound<wire::broadcast>& in) { runner_.feed(receiving_, in); },
        [this](const inbound<wire::receipt>& in) { runner_.feed(sending_, in); },
        [this](const inbound<wire::ack>& in) { runner_.feed(sending_, in); },
        on_wake([this] {
          runner_.feed(receiving_, wake{});
          runner_.feed(sending_, wake{});
        }),
    };
  }

private:
  void wire_outlets() {
    runner_.wiring()
        .call<event_sent>([this](const event_sent& news) {
          auto asker = std::move(askers_.extract(news.ticket).mapped());
          if (news.is_given_up)
            asker.deliver(
                make_error(errc::unreachable,
                           "the event was given up before another member was known to have it"));
          else
            fulfil(std::move(asker));
        })
        .call<query_ended>([this](const query_ended& news) {
          askers_.extract(news.ticket).mapped().deliver(result_of(news));
        })
        .call<event_orphaned>([this](const event_orphaned& news) { runner_.feed(sending_, news); })
        .call<broadcast_arrived>([this](const broadcast_arrived& news) {
          runner_.feed(sending_, news);
          if (const auto& what = news.what; what.is_query())
            put_to_handler(what);
          else
            events_->publish(
                caf::make_message(user_event{what.name, what.payload, what.origin, what.time}), {});
        });
  }

  template <class Answer>
  caf::result<Answer> start(wire::broadcast what, std::vector<member_id> members) {
    if (auto problem = wire::problem_of(what))
      return make_error(errc::invalid_option,
                        (what.is_query() ? "invalid query: " : "invalid event: ") + *problem);
    if (!sending_.has_place())
      return make_error(errc::wrong_state, "this process is in no view; only a member can send "
                                           "events and queries");
    if (!sending_.has_room())
      return refuse_request();
    askers_[++last_ticket_] = self()->make_response_promise();
    runner_.feed(sending_, broadcast_wanted{last_ticket_, std::move(what), std::move(members)});
    return caf::delegated<Answer>{};
  }

  void put_to_handler(const wire::broadcast& what) {
    auto key = key_of(what);
    if (!handler_ || with_handler_ == broadcast_receiving::max_queries)
      return runner_.feed(receiving_, query_handled{key, static_cast<bool>(handler_)});
    ++with_handler_;
    auto fail = [this, key, title = printable(what.name)](const std::string& cause) {
      --with_handler_;
      if (log().may_repeat("query failed", now()))
        log().warn("the query " + title + " gets no answer: " + cause);
      runner_.feed(receiving_, query_handled{key, true});
    };
    ask(
        self(), handler_, caf::infinite, query{what.name, what.payload, what.origin, what.time},
        [this, key, fail](const query_answer& given) {
          if (given.payload && given.payload->size() > wire::max_answer_bytes)
            return fail("it may have " + std::to_string(wire::max_answer_bytes) + " bytes");
          --with_handler_;
          runner_.feed(receiving_, query_handled{key, false, given.payload});
        },
        [fail](const caf::error& error) { fail(describe(error)); });
  }

  caf::intrusive_ptr<replay_group> events_;
  effect_runner runner_;
  broadcast_sending sending_{runner_.make_environment()};
  broadcast_receiving receiving_{runner_.make_environment()};
  std::map<std::uint64_t, caf::response_promise> askers_;
  std::uint64_t last_ticket_ = 0;
  query_handler handler_;
  std::size_t with_handler_ = 0;
};

} // namespace

broadcast_exchange spawn_broadcast_exchange(caf::actor_system& system, const context_ptr& shared,
                                            caf::intrusive_ptr<replay_group> events) {
  return spawn_state<broadcast_exchange_state>(system, shared, std::move(events));
}

} // namespace rapid::detail
