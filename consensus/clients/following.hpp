#pragma once

#include "consensus/mechanisms/seed_poll.hpp"
#include "topology/configuration_pool.hpp"

namespace rapid::detail {

/// The next configuration. `change` led there from the last, or is null after a jump.
struct view_followed {
  configuration_ptr config;
  change_ptr change;
};

/// Why the client's view may be out of date. Empty if it is not.
struct following_trouble {
  std::string detail;
};

/// A client: it follows the configurations of a cluster, and is in none. The paper has no such
/// role. It asks one member, its *source*, for what it has missed. Each round it also asks another
/// where that stands, and moves on when the source is silent, has no quorum or lags.
///
/// Invariants: within a lineage the epochs only grow. Another lineage is taken up only while no
/// member of this one says that it has a quorum. No packet of a client names an epoch that its
/// receiver has not reached, so a client sets no member to work.
class following : public seed_poll {
public:
  following(environment given, member_id self, std::shared_ptr<configuration_pool> pool)
      : seed_poll(std::move(given), &settings::seeds), id_(self), pool_(std::move(pool)) {}

  using seed_poll::on;

  void on(const started&) {
    last_quorum_ = now();
    on(wake{});
  }

  void on(const inbound<wire::seed_answer>& in) {
    const auto& cluster = in.body().cluster;
    if (!cluster || !is_recent(in.body().nonce))
      return;
    const contact heard{in.head().from, in.body().id, cluster->lineage, in.head().at, now()};
    auto is_source = source_ && source_->where == heard.where;
    auto is_ours = config_ && heard.lineage == config_->lineage();
    cause_ = cluster->has_quorum ? "" : to_string(heard.where) + " has no quorum";
    if (!cluster->has_quorum || (is_ours ? heard.at < config_->at() : config_ && !is_lost())) {
      if (is_source)
        source_.reset();
      return;
    }
    if (is_ours) {
      last_quorum_ = now();
      report({});
    }
    if (is_source || !has_source()
        || (heard.lineage == source_->lineage && heard.at > source_->at)) {
      count(counter::sources_changed, is_source ? 0 : 1);
      source_ = heard;
      fetch();
    }
  }

  void on(const inbound<wire::decisions>& in) {
    if (!config_ || in.head().lineage != wire::abbreviate(config_->lineage()))
      return;
    for (const auto& made : in.body().list)
      if (made.parent == config_->id() && config_->permits(*made.change))
        install(pool_->apply(*config_, *made.change), made.change);
    if (source_ && source_->where == in.head().from && in.head().at > config_->at()) {
      source_->at = std::max(source_->at, in.head().at);
      fetch();
    }
  }

  void on(const inbound<wire::snapshot>& in) {
    const auto& data = in.body().data;
    auto is_ours = config_ && data.lineage == config_->lineage();
    if (is_ours ? data.at <= config_->at()
                : !source_ || data.lineage != source_->lineage || (config_ && !is_lost()))
      return;
    if (auto restored = pool_->restore(data))
      install(restored, nullptr);
    else
      count(counter::dropped_senseless);
  }

private:
  struct contact {
    address where;
    member_id id;
    lineage_id lineage;
    epoch at{};
    instant heard_at;
  };

  bool has_source() const {
    return source_ && now() - source_->heard_at < times().probe_interval * 3 / 2;
  }

  bool is_lost() const { return now() - last_quorum_ > times().client_patience(); }

  void install(const configuration_ptr& next, const change_ptr& change) {
    RAPID_INVARIANT(!config_ || next->lineage() != config_->lineage()
                    || next->at() > config_->at());
    // No member publishes the empty view that ends a lineage. Its members may have gone to another.
    if (next->voter_count() == 0) {
      last_quorum_ = long_ago;
      source_.reset();
      return ask_members(3);
    }
    config_ = next;
    last_quorum_ = now();
    trouble_.clear();
    tell(view_followed{next, change});
    if (source_ && !config_->has(source_->id)) {
      source_.reset();
      ask_members(3);
    }
  }

  void report(std::string detail) {
    if (detail != trouble_)
      tell(following_trouble{trouble_ = std::move(detail)});
  }

  /// The epoch 0 asks for a snapshot.
  void fetch() {
    auto is_ours = config_ && config_->lineage() == source_->lineage;
    send({source_->where},
         {{}, wire::abbreviate(source_->lineage), is_ours ? config_->at() : epoch{}},
         wire::fetch{source_->id, true});
  }

  void ask(const address& where) {
    send({where}, {}, wire::seed_query{options().cluster, nonce(), where, id_});
  }

  void ask_members(int many) {
    for (; config_ && config_->voter_count() > 0 && many > 0; --many)
      ask(config_->voters()[random_.below(config_->voter_count())].address());
  }

  bool begin_round() override {
    if (is_nonce_old())
      renew_nonce();
    if (is_lost())
      report(cause_.empty() ? "no member of the cluster '" + options().cluster
                                  + "' answers; check the seeds, the cluster's name and the key"
                            : cause_);
    if (source_)
      ask(source_->where);
    ask_members(has_source() ? 1 : 3);
    return !has_source();
  }

  void ask_seed(resolution found) override {
    if (!found.error.empty())
      cause_ = "cannot resolve " + found.name + ": " + found.error;
    for (const auto& where : found.addresses)
      ask(where);
  }

  std::optional<duration> round_gap() const override {
    return has_source() ? times().probe_interval : times().join_retry();
  }

  member_id id_;
  std::shared_ptr<configuration_pool> pool_;
  configuration_ptr config_;
  std::optional<contact> source_;
  instant last_quorum_{}; // When a member of this lineage last showed one.
  std::string cause_;     // What was last heard that would explain a trouble.
  std::string trouble_;
};

} // namespace rapid::detail
