#include "actors/keys/key_rotation.hpp"

#include "rapid/error.hpp"
#include <caf/typed_response_promise.hpp>

#include "actors/io/actor_state.hpp"
#include "actors/keys/key_survey.hpp"

namespace rapid::detail {

namespace {

using wire::key_action;

constexpr std::size_t orders_at_once = 256;

class key_rotation_state : public actor_state<key_rotation> {
public:
  static constexpr const char* name = "rapid.key_rotation";
  using actor_state::actor_state;

  behavior make_behavior() {
    return {
        [this](const rotate_keys& task) -> caf::result<key_census> {
          auto key = parse_key(task.request.key);
          if (!key && task.request.step != key_step::list)
            return make_error(errc::invalid_option, "invalid key: it is not 32 bytes in base64");
          if (!task.config)
            return make_error(errc::wrong_state, "this process is in no cluster");
          if (run_)
            return make_error(errc::wrong_state,
                              "another step of a key rotation is under way; try again");
          run_.emplace(run{{task.config, task.request.step, key.value_or(cluster_key{})},
                           self()->make_response_promise(),
                           platform().random()});
          begin(task.request.step == key_step::list ? key_action::list : key_action::claim);
          return caf::delegated<key_census>{};
        },
        [this](const inbound<wire::key_report>& in) {
          if (!run_ || in.body().rotation != run_->number)
            return;
          run_->survey.record(in.head().from, in.body());
          if (run_->survey.is_complete())
            conclude();
        },
        on_wake([this] { advance(); }),
    };
  }

private:
  struct run {
    key_survey survey;
    caf::response_promise answer;
    std::uint64_t number = 0;
    key_action action = key_action::list;
    member_index next = 0;
    int passes = 0;
  };

  void begin(key_action action) {
    run_->action = action;
    run_->next = 0;
    run_->passes = 0;
    advance();
  }

  void order(member_index i, key_action action) {
    const auto& survey = run_->survey;

    packets().send(survey[i].address(), survey.config(),
                   wire::key_order{run_->number, survey.challenge_of(i), action, survey.key()});
  }

  void advance() {
    constexpr int passes = 12;
    if (!run_)
      return;
    if (run_->passes == passes || run_->survey.is_complete())
      return conclude();
    auto size = run_->survey.size();
    for (std::size_t sent = 0; run_->next < size && sent < orders_at_once; ++run_->next) {
      if (run_->survey.awaits(run_->next)) {
        order(run_->next, run_->action);
        ++sent;
      }
    }
    if (run_->next == size) {
      run_->next = 0;
      ++run_->passes;
    }
    wake_at(now() + (run_->next == 0 ? times().resend() : times().gossip_round()));
  }

  void conclude() {
    auto& survey = run_->survey;
    auto obstacle = run_->action == key_action::list ? std::string{} : survey.obstacle();
    if (run_->action == key_action::claim && obstacle.empty()) {
      auto action = survey.commit();
      if (!survey.is_complete())
        return begin(action);
    }
    // Members that took no step are still claimed by this rotation. If the release is lost, the
    // claim expires.
    for (member_index i = 0; run_->action != key_action::list && i < survey.size(); ++i)
      order(i, key_action::release);
    if (obstacle.empty())
      run_->answer.deliver(survey.census());
    else
      run_->answer.deliver(make_error(errc::refused, obstacle));
    run_.reset();
  }

  std::optional<run> run_;
};

} // namespace

key_rotation spawn_key_rotation(caf::actor_system& system, const context_ptr& shared) {
  return spawn_state<key_rotation_state>(system, shared);
}

} // namespace rapid::detail
