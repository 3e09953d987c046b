#pragma once

#include "consensus/mechanisms/seed_poll.hpp"
#include "consensus/membership/events.hpp"
#include "consensus/membership/lineage_memory.hpp"
#include "consensus/membership/merge_rule.hpp"

namespace rapid::detail {

/// Keeps asking the seeds that are not in the view, and answers those who ask. Where that shows
/// another lineage of the same cluster, it starts the merge that `merge_rule.hpp` calls for. The
/// paper has no merging.
///
/// Invariant: a member moves by itself only while it has no quorum, and asks its lineage for a
/// decision only while it has one. Either follows only a fresh answer to a query of its own.
class merging : public seed_poll {
public:
  merging(environment given, member_id self, search_plan plan)
      : seed_poll(std::move(given), &settings::seeds), id_(self), former_(std::move(plan.former)),
        remembered_(std::move(plan.remembered)), lineages_(std::move(plan.lineages)) {
    random_.shuffle(former_);
  }

  using seed_poll::on;

  void on(const started&) {
    eager_until_ = now() + (former_.empty() ? duration{} : times().regrouping());
  }

  void on(const installed& news) {
    config_ = news.config;
    has_quorum_ = true;
    lineages_ = with_lineage_of(*config_, std::move(lineages_));
    for (auto* list : {&former_, &remembered_})
      std::erase_if(*list, [this](const address& x) { return config_->find(x).has_value(); });
    ask_contact();
    plan_round();
  }

  void on(const quorum_report& report) {
    if (report.in != config_->id())
      return;
    has_quorum_ = report.reachable;
    plan_round();
  }

  void on(const seeds_sought& wish) {
    sought_ = wish.seeds;
    ask_sought();
    plan_round();
  }

  /// A query from another lineage may be a recording, so it only leads to a query of our own.
  void on(const inbound<wire::seed_query>& in) {
    const auto& head = in.head();
    if (in.body().cluster != options().cluster)
      return count(counter::dropped_foreign);
    const wire::lineage_summary ours{config_->lineage(), config_->data().weight, has_quorum_,
                                     config_->rules()};
    wire::seed_answer answer{in.body().nonce, in.body().dialed, id_, ours};
    if (head.lineage == 0)
      answer.lineages = lineages_; // A member that names its lineage has no use for them.
    send({head.from}, wire::about(*config_), std::move(answer));
    if (head.lineage != 0 && head.lineage != wire::abbreviate(config_->lineage())
        && now() >= next_ask_back_) {
      next_ask_back_ = now() + times().probe_interval;
      ask(head.from);
    }
  }

  void on(const inbound<wire::seed_answer>& in) {
    const auto& theirs = in.body().cluster;
    if (!theirs)
      return;
    if (theirs->lineage == config_->lineage()) {
      if (is_recent(in.body().nonce) && sought_.erase(in.body().dialed) > 0)
        tell(seed_met{in.body().dialed});
      return;
    }
    if (is_recent(in.body().nonce))
      meet(in.head().from, *theirs);
    else if (is_recent(~in.body().nonce) && is_related(lineages_, in.body()))
      ask(in.head().from);
  }

private:
  struct alone {};
  /// A member of another lineage has answered lately.
  struct meeting {
    address contact;
    instant until;
  };

  bool is_meeting() const { return is<meeting>(phase_) && now() < std::get<meeting>(phase_).until; }

  bool begin_round() override {
    // A reformed lineage keeps its former members as seeds. After a merge they are soon given up.
    auto is_eager = now() < eager_until_;
    if (!is_eager && !config_->data().origin)
      former_.clear();
    for (auto left = std::min<std::size_t>(former_.size(), is_eager ? 128 : 8); left > 0; --left)
      ask(former_[next_former_++ % former_.size()]);
    for (auto left = std::min<std::size_t>(remembered_.size(), 8); left > 0; --left)
      ask_who_lives_at(remembered_[next_remembered_++ % remembered_.size()]);
    ask_contact();
    ask_sought();
    return true;
  }

  void ask_sought() {
    std::erase_if(sought_, [this](const auto& x) { return now() >= x.second; });
    for (const auto& [where, until] : sought_)
      ask(where);
  }

  /// With a quorum, whoever has a member's address either is that member or soon replaces it.
  void ask_seed(resolution found) override {
    for (const auto& where : found.addresses)
      if (where != options().self && (!has_quorum_ || !config_->has(where)))
        ask(where);
  }

  /// In a large cluster each member asks less often, so that no seed is flooded.
  std::optional<duration> round_gap() const override {
    if (!sought_.empty())
      return times().resend();
    if ((seeds_.empty() && former_.empty() && remembered_.empty() && !is_meeting())
        || (has_quorum_ && !mode().members_own_lineage))
      return std::nullopt;
    auto is_urgent = !has_quorum_ || is_meeting() || now() < eager_until_;
    return (is_urgent ? times().probe_interval : times().merge_poll_gap())
           * std::max(1U, config_->size() / 100);
  }

  void ask_contact() {
    if (is_meeting())
      ask(std::get<meeting>(phase_).contact);
  }

  void ask(const address& where) {
    if (is_nonce_old())
      renew_nonce();
    send({where}, wire::about(*config_),
         wire::seed_query{options().cluster, nonce(), where, id_, false});
  }

  /// The query names no lineage, or an unrelated cluster would take it as a call to merge. Its
  /// nonce is inverted, to tell the answer apart.
  void ask_who_lives_at(const address& where) {
    if (is_nonce_old())
      renew_nonce();
    send({where}, {}, wire::seed_query{options().cluster, ~nonce(), where, id_, false});
  }

  void meet(const address& contact, const wire::lineage_summary& theirs) {
    if (theirs.rules != config_->rules())
      return log(severity::warn,
                 "cannot merge with the cluster of " + to_string(contact) + ": it has "
                     + to_string(theirs.rules) + ", and this one has "
                     + to_string(config_->rules()),
                 "other rules");
    phase_ = meeting{contact, now() + times().merge_poll_gap()};
    plan_round();
    auto action = merge_action_for(*config_, has_quorum_, theirs);
    RAPID_INVARIANT(action == merge_action::stay || (action == merge_action::move) != has_quorum_);
    if (action == merge_action::move)
      tell(better_lineage_found{config_->id(), {theirs.lineage, contact}});
    else if (action == merge_action::dissolve)
      tell(own_merge_step{{{theirs.lineage, contact}}});
    else if (action == merge_action::weigh)
      tell(own_merge_step{});
  }

  member_id id_;
  std::vector<address> former_;
  std::vector<address> remembered_;
  std::map<address, instant> sought_;
  wire::lineage_list lineages_;
  configuration_ptr config_;
  std::variant<alone, meeting> phase_;
  bool has_quorum_ = true;
  instant eager_until_{};
  std::size_t next_former_ = 0;
  std::size_t next_remembered_ = 0;
  instant next_ask_back_{};
};

} // namespace rapid::detail
