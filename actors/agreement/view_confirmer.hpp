#pragma once

#include <deque>

#include "actors/io/machine_actor.hpp"
#include "consensus/agreement/view_confirmation.hpp"
#include "rapid/membership.hpp"
#include "topology/maker.hpp"

namespace rapid::detail {

/// Answers `confirm_view`.
using view_confirmer = caf::typed_actor<answers<confirm_view, view>, takes<installed>,
                                        takes<inbound<wire::ack>>, takes<wake>>;

class view_confirmer_state
    : public machine_actor<view_confirmer, view_confirmation, "rapid.view_confirmer"> {
public:
  using machine_actor::machine_actor;

  ~view_confirmer_state() {
    answer(askers_.size(), make_error(errc::wrong_state, "this process is no longer a member"));
  }

  behavior make_behavior() {
    wiring().call<confirmation_ended>([this](const confirmation_ended& end) {
      if (end.confirmed)
        answer(end.requests, maker::make<view>(end.confirmed));
      else if (end.is_changing)
        answer(end.requests, make_error(errc::refused, "a change of the view is being decided"));
      else
        answer(end.requests, make_error(errc::unreachable, "no quorum has confirmed the view"));
    });
    return {
        [this](const confirm_view&) -> caf::result<view> {
          if (machine().waiting() >= max_waiting_requests)
            return refuse_request();
          askers_.push_back(self()->make_response_promise());
          on(confirmation_requested{});
          return caf::delegated<view>{};
        },
        [this](const installed& news) { on(news); },
        [this](const inbound<wire::ack>& in) { on(in); },
        [this](const wake& timer) { on(timer); },
    };
  }

private:
  template <class Answer>
  void answer(std::size_t requests, const Answer& with) {
    for (; requests > 0; --requests, askers_.pop_front())
      askers_.front().deliver(with);
  }

  std::deque<caf::response_promise> askers_;
};

} // namespace rapid::detail
