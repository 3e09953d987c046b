#pragma once

#include <bit>

#include "consensus/mechanisms/seed_poll.hpp"
#include "consensus/membership/events.hpp"
#include "consensus/membership/seed_census.hpp"

namespace rapid::detail {

/// Decides when a member with no quorum may reform unasked. The paper leaves that to the operator.
/// It takes evidence that a partition alone cannot give, from *new* processes, which have never
/// held another id. Either they answer at the addresses of so many members that the rest are no
/// quorum, or they are a majority of the seeds, and would found a cluster if no survivor answered
/// them.
///
/// Invariant: it warrants a reform only after `reform_patience` in which it had the evidence, the
/// same members were silent, and nobody showed a later epoch or a cluster that has a quorum.
class reform_check : public seed_poll {
public:
  static constexpr std::size_t members_a_round = 128;
  /// So many rounds in a row come before a reform, so that any objection has been heard.
  static constexpr int rounds_needed = 3;

  reform_check(environment given, member_id self, configuration_ptr config)
      : seed_poll(std::move(given), &settings::seeds), id_(self),
        census_(self, seeds_, options().expect, times()), config_(std::move(config)) {}

  using seed_poll::on;

  void on(const quorum_report& report) {
    RAPID_INVARIANT(report.in == config_->id());
    if (report.reachable || !report.is_steady) {
      phase_ = resting{};
      return;
    }
    if (is<resting>(phase_))
      phase_ = gathering{member_set{config_->size()}};
    std::get<gathering>(phase_).silent = report.silent;
    plan_round();
  }

  void on(const later_epoch_seen&) { objected_at_ = now(); }

  void on(const inbound<wire::seed_answer>& in) {
    auto* run = std::get_if<gathering>(&phase_);
    const auto& answer = in.body();
    if (run == nullptr || !is_recent(answer.nonce))
      return;
    auto is_of_ours = answer.cluster && answer.cluster->lineage == config_->lineage();
    if (answer.reaches_quorum || (is_of_ours && answer.cluster->has_quorum))
      objected_at_ = now();
    auto is_new = answer.is_new && !config_->has(answer.id);
    census_.record(answer.dialed, {answer.id, is_new && answer.would_found}, now());
    if (is_new && in.head().from == answer.dialed)
      run->replaced.insert(config_->find(answer.dialed).value_or(no_index));
  }

private:
  struct resting {};
  struct gathering {
    /// The members at whose addresses new processes have answered.
    member_set replaced;
    std::vector<member_index> silent{};
    std::size_t next_silent = 0;
    int rounds = 0;
    instant last_round{};
    instant evidence_since{};
    instant evidence_at = long_ago;
    instant warranted_since = instant::max();
  };

  /// Survivors take their turn by age, in waves that double, so that usually one reforms and the
  /// rest follow it.
  duration stagger(const gathering& run) const {
    auto me = *config_->find(id_);
    auto older = me - static_cast<member_index>(std::ranges::count_if(run.silent, [me](auto i) {
                   return i < me;
                 }));
    return static_cast<int>(std::bit_width(older)) * times().reform_stagger();
  }

  bool has_evidence(const gathering& run) const {
    auto may_return =
        members_where(config_->size(), [&](auto i) { return !run.replaced.contains(i); });
    return !is_classic_quorum(may_return) || (!seeds_.empty() && census_.has_able_majority());
  }

  bool begin_round() override {
    auto* run = std::get_if<gathering>(&phase_);
    if (run == nullptr)
      return false;
    if (now() - std::exchange(run->last_round, now()) > times().seed_patience())
      run->rounds = 0; // This process was paused, and may have missed an objection.
    census_.begin_round(now());
    if (has_evidence(*run)) {
      // A lost answer or a failed lookup is no break in the evidence.
      if (now() - std::exchange(run->evidence_at, now()) > times().reform_patience())
        run->evidence_since = now();
    }
    auto is_warranted = run->rounds == rounds_needed
                        && now() - run->evidence_at <= times().reform_patience()
                        && run->evidence_at - std::max(objected_at_, run->evidence_since)
                               >= times().reform_patience();
    run->warranted_since = is_warranted ? std::min(run->warranted_since, now()) : instant::max();
    if (is_warranted && now() - run->warranted_since >= stagger(*run)) {
      RAPID_INVARIANT(!run->silent.empty());
      tell(reform_warranted{config_->id()});
    }
    run->rounds = std::min(run->rounds + 1, rounds_needed);
    renew_nonce();
    for (auto left = std::min(run->silent.size(), members_a_round); left > 0; --left)
      ask((*config_)[run->silent[run->next_silent++ % run->silent.size()]].address());
    return true;
  }

  void ask_seed(resolution found) override {
    // A lookup that fails, or gives only a part, does not make the answers from those seeds void.
    auto& known = seed_addresses_[found.name];
    for (const auto& where : found.addresses)
      known[where] = now();
    std::erase_if(known,
                  [this](const auto& x) { return now() - x.second > times().reform_patience(); });
    std::vector<address> records;
    for (const auto& entry : known) {
      records.push_back(entry.first);
      ask(entry.first);
    }
    census_.set_records(found.name, std::move(records));
  }

  std::optional<duration> round_gap() const override {
    return is<gathering>(phase_) ? std::optional{times().probe_interval} : std::nullopt;
  }

  /// The query names no lineage, since it is no call to join or merge.
  void ask(const address& where) {
    send({where}, {}, wire::seed_query{options().cluster, nonce(), where, id_, false});
  }

  member_id id_;
  seed_census census_;
  std::map<std::string, std::map<address, instant>> seed_addresses_; // When each was last listed.
  configuration_ptr config_;
  std::variant<resting, gathering> phase_;
  instant objected_at_ = long_ago;
};

} // namespace rapid::detail
