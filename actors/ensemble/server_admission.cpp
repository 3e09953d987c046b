#include "actors/ensemble/server_admission.hpp"

#include "actors/io/actor_state.hpp"

namespace rapid::detail {
namespace {

class server_admission_state : public actor_state<server_admission> {
public:
  static constexpr const char* name = "rapid.server_admission";

  server_admission_state(setup start, position place, receiver<seat_wanted> detector)
      : actor_state(std::move(start)), place_(std::move(place)), detector_(std::move(detector)) {}

  behavior make_behavior() {
    return {
        [this](const inbound<wire::server_query>& in) { consider(in.head().from, in.body()); },
        [this](const inbound<wire::ack>& in) { record(in.head().from, in.body()); },
        on_wake([this] { expire(); }),
    };
  }

private:
  struct applicant {
    seating wish;
    std::uint32_t nonce = 0;
    instant holder_heard_at;
    instant asked_at;
    bool holder_answers = false;
  };

  const configuration& config() const { return *place_.config; }

  /// The seat at the asker's address, or else the only one that is not on its list.
  std::optional<member_index> seat_for(const address& asker,
                                       const std::vector<address>& listed) const {
    if (auto same = config().find_server(asker))
      return same;
    std::vector<member_index> unlisted;
    for (member_index i = 0; i < config().voter_count(); ++i)
      if (std::ranges::find(listed, config().servers()[i].address()) == listed.end())
        unlisted.push_back(i);
    return unlisted.size() == 1 ? std::optional{unlisted.front()} : std::nullopt;
  }

  void consider(const address& from, const wire::server_query& query) {
    if (query.cluster != options().cluster)
      return count(counter::dropped_foreign);
    packets().send(
        from, config(),
        wire::server_answer{query.nonce, config().servers()[place_.voter].id(), config().rules()});
    auto vacancy = seat_for(from, query.peers);
    if (config().has(query.asker) || query.rules != config().rules() || !vacancy
        || vacancy == place_.voter)
      return;
    const seating wish{*vacancy, {query.asker, from}};
    // One that waits for a living server's seat must not keep another from a free one.
    if (!applicant_ || (applicant_->holder_answers && applicant_->wish != wish))
      applicant_ = {wish, static_cast<std::uint32_t>(platform().random()), now(), now()};
    if (applicant_->wish != wish)
      return;
    applicant_->asked_at = now();
    wake_at(now() + times().joiner_expiry());
    packets().probe(wish.server, applicant_->nonce, wire::probe_purpose::seating);
    packets().probe(config().servers()[wish.seat], applicant_->nonce, wire::probe_purpose::seating);
  }

  void record(const address& from, const wire::ack& answer) {
    if (!applicant_ || answer.stranger || answer.echo.nonce != applicant_->nonce)
      return;
    const auto& holder = config().servers()[applicant_->wish.seat];
    if (answer.echo.target == wire::abbreviate(holder.id())) {
      applicant_->holder_heard_at = now();
      applicant_->holder_answers = true;
      tell(detector_, seat_wanted{});
    } else if (from == holder.address()
               || now() - applicant_->holder_heard_at >= times().seat_patience()) {
      applicant_->holder_answers = false;
      tell(detector_, seat_wanted{applicant_->wish});
    }
  }

  void expire() {
    if (now() < applicant_->asked_at + times().joiner_expiry())
      return wake_at(applicant_->asked_at + times().joiner_expiry());
    applicant_.reset();
    tell(detector_, seat_wanted{});
  }

  position place_;
  receiver<seat_wanted> detector_;
  std::optional<applicant> applicant_;
};

} // namespace

server_admission spawn_server_admission(caf::actor_system& system, const context_ptr& shared,
                                        position place, receiver<seat_wanted> detector) {
  return spawn_state<server_admission_state>(system, shared, std::move(place), std::move(detector));
}

} // namespace rapid::detail
