#pragma once

#include "consensus/protocol/machine.hpp"
#include "topology/random_source.hpp"

namespace rapid::detail {

/// The base of the machines that keep asking a list of seeds. Each round looks the names up afresh.
/// Queries carry a round's nonce, so that a recorded answer cannot pass for a new one.
class seed_poll : public machine {
public:
  /// One round.
  void on(const wake&) {
    if (begin_round())
      for (const auto& name : seeds_)
        emit(resolve_name{name});
    plan_round();
  }

  void on(resolution found) {
    std::erase_if(found.addresses, std::not_fn(is_dialable));
    ask_seed(std::move(found));
  }

protected:
  seed_poll(environment given, const std::vector<host_and_port> settings::*list)
      : machine(std::move(given)), seeds_(options().*list), random_(random()) {}

  /// Does what a round has to do beside the seeds. Returns whether to ask those too.
  virtual bool begin_round() = 0;
  virtual void ask_seed(resolution found) = 0;
  /// The mean time between rounds, or nothing while there is no need for any.
  virtual std::optional<duration> round_gap() const = 0;

  /// The time varies, so that processes which start together do not all ask together.
  void plan_round() {
    if (auto gap = round_gap())
      wake_at(now() + *gap * 3 / 4 + random_.within(*gap / 2));
  }

  std::uint64_t nonce() const noexcept { return nonces_[0].value; }
  void renew_nonce() { nonces_ = {issued{random(), now()}, nonces_[0]}; }
  bool is_nonce_old() const { return now() - nonces_[0].at > times().probe_interval; }

  /// Whether an answer is to the latest round, and in time.
  bool is_current(std::uint64_t echoed) const { return echoed == nonce() && !is_nonce_old(); }

  /// Whether it is to one of the last two, and still counts.
  bool is_recent(std::uint64_t echoed) const {
    return std::ranges::any_of(nonces_, [&](const issued& x) {
      return x.value == echoed && now() - x.at < times().seed_patience();
    });
  }

  const std::vector<host_and_port>& seeds_;
  random_source random_;

private:
  struct issued {
    std::uint64_t value = 0;
    instant at = long_ago;
  };

  std::array<issued, 2> nonces_{};
};

} // namespace rapid::detail
