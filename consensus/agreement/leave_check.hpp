#pragma once

#include "consensus/agreement/events.hpp"
#include "consensus/protocol/machine.hpp"

namespace rapid::detail {

/// Finds out, before a fast vote for a leave, whether those who stay are a quorum that answers. A
/// silent member is then removed before the leavers, or with them. The paper has no graceful leave.
///
/// Up to `sample_size` stayers are all asked. Of more, a random sample is, so that no member sends
/// to all: it passes if the first few all answer, or else three quarters of the whole sample. If
/// half of the stayers are silent, too few voters pass for their votes to bind a coordinator. After
/// a failed check the classic round decides, which counts exactly.
///
/// Invariant: it answers a request at most once, and only with answers to probes sent after it.
class leave_check : public machine {
public:
  static constexpr std::size_t sample_size = 16;
  static constexpr std::size_t first_sample_size = 4;
  static constexpr int passes = 3;

  explicit leave_check(environment given) : machine(std::move(given)), random_(random()) {}

  /// Only drops the check of the configuration before.
  void on(const installed&) { phase_ = idle{}; }

  void on(const check_stayers& request) {
    RAPID_INVARIANT(request.wanted.stayers != nullptr);
    const auto& stayers = *request.wanted.stayers;
    asking run{request, stayers.size() > sample_size ? std::vector<member_index>{} : stayers,
               member_set{request.place.config->size()}, random_nonce(), now()};
    while (run.sample.size() < std::min(sample_size, stayers.size()))
      if (auto i = random_.pick(stayers); std::ranges::count(run.sample, i) == 0)
        run.sample.push_back(i);
    run.answering.insert(request.place.me);
    phase_ = std::move(run);
    advance();
  }

  void on(const inbound<wire::ack>& in) {
    if (auto* run = std::get_if<asking>(&phase_); run != nullptr && !in.body().stranger)
      run->answering.insert(in.body().echo.nonce - run->first_nonce);
    advance();
  }

  void on(const wake&) { advance(); }

private:
  struct idle {};
  struct asking {
    check_stayers request;
    std::vector<member_index> sample;
    member_set answering;
    std::uint32_t first_nonce = 0; // Member `i` is asked with this plus `i`.
    instant next_pass;
    int passes_done = 0;

    bool asks_all() const { return sample.size() == request.wanted.stayers->size(); }

    std::size_t answers_among(std::size_t first) const {
      return static_cast<std::size_t>(std::ranges::count_if(
          std::span{sample}.first(first), [this](auto i) { return answering.contains(i); }));
    }

    bool has_passed() const {
      if (asks_all())
        return leaves_a_quorum(request.wanted, answering);
      return answers_among(first_sample_size) == first_sample_size
             || 4 * answers_among(sample_size) >= 3 * sample_size;
    }
  };

  void advance() {
    auto* run = std::get_if<asking>(&phase_);
    if (run == nullptr)
      return;
    if (run->has_passed()) {
      tell(stayers_answered{run->request.wanted.change->digest()});
      phase_ = idle{};
    } else if (now() < run->next_pass) {
      wake_at(run->next_pass);
    } else if (run->passes_done == passes) {
      phase_ = idle{};
    } else {
      ask(*run);
    }
  }

  void ask(asking& run) {
    auto few = run.passes_done++ == 0 && !run.asks_all();
    for (auto i : std::span{run.sample}.first(few ? first_sample_size : run.sample.size()))
      if (!run.answering.contains(i))
        probe((*run.request.place.config)[i], run.first_nonce + i,
              wire::probe_purpose::leave_check);
    wake_at(run.next_pass = now() + (few ? times().least_patience() : times().try_gap()));
  }

  random_source random_;
  std::variant<idle, asking> phase_;
};

} // namespace rapid::detail
