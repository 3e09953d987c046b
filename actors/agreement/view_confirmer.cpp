#include "actors/agreement/view_confirmer.hpp"

#include <caf/typed_response_promise.hpp>

#include "actors/io/actor_state.hpp"
#include "consensus/mechanisms/roll_call.hpp"
#include "topology/maker.hpp"

namespace rapid::detail {

namespace {

class view_confirmer_state : public actor_state<view_confirmer> {
public:
  static constexpr const char* name = "rapid.view_confirmer";

  view_confirmer_state(setup start, member_id self) : actor_state(std::move(start)), id_(self) {}

  view_confirmer_state(const view_confirmer_state&) = delete;
  view_confirmer_state& operator=(const view_confirmer_state&) = delete;

  ~view_confirmer_state() {
    for (auto* askers : {&calling_for_, &waiting_})
      answer(*askers, make_error(errc::wrong_state, "this process is no longer a member"));
  }

  behavior make_behavior() {
    return {
        [this](const confirm_view&) -> caf::result<view> {
          if (waiting_.size() == max_waiting_requests)
            return refuse_request();
          waiting_.push_back(self()->make_response_promise());
          advance();
          return caf::delegated<view>{};
        },
        [this](const installed& news) {
          config_ = news.config;
          call_.reset();
          advance();
        },
        [this](const inbound<wire::ack>& in) {
          if (call_ && !in.body().stranger && in.head().at == config_->at())
            call_->record(in.body().echo.nonce);
          advance();
        },
        on_wake([this] { advance(); }),
    };
  }

private:
  template <class Answer>
  static void answer(std::vector<caf::response_promise>& askers, const Answer& with) {
    for (auto& asker : std::exchange(askers, {}))
      asker.deliver(with);
  }

  void advance() {
    if (call_ && (call_->has_quorum() || call_->is_over(now()))) {
      if (call_->has_quorum())
        answer(calling_for_, maker::make<view>(config_));
      else
        answer(calling_for_, make_error(errc::unreachable, "no quorum has confirmed the view"));
      call_.reset();
    }
    if (!call_) {
      std::ranges::move(std::exchange(waiting_, {}), std::back_inserter(calling_for_));
      if (calling_for_.empty())
        return;
      call_.emplace(config_->voter_count(), static_cast<std::uint32_t>(platform().random()),
                    timing{times().probe_interval / 4}, now());
      call_->record(call_->nonce_of(config_->find_voter(id_).value_or(no_index)));
      if (call_->has_quorum())
        return advance();
    }
    for (auto i : call_->advance(now()))
      packets().probe(config_->voters()[i], call_->nonce_of(i), wire::probe_purpose::confirmation);
    wake_at(call_->next_step());
  }

  member_id id_;
  configuration_ptr config_;
  std::optional<roll_call> call_;
  std::vector<caf::response_promise> calling_for_;
  std::vector<caf::response_promise> waiting_;
};

} // namespace

view_confirmer spawn_view_confirmer(caf::actor_system& system, const context_ptr& shared,
                                    member_id self) {
  return spawn_state<view_confirmer_state>(system, shared, self);
}

} // namespace rapid::detail
