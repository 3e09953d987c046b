#pragma once

#include <functional>

#include "consensus/protocol/effects.hpp"
#include "consensus/protocol/mode.hpp"
#include "consensus/protocol/settings.hpp"
#include "topology/invariant.hpp"
#include "topology/random_source.hpp"

namespace rapid::detail {

/// All that a machine knows beside its events.
struct environment {
  /// Outlives the machine.
  const settings* options = nullptr;
  /// For ids, nonces and the seeds of a machine's own choices.
  std::function<std::uint64_t()> random;
};

/// The base of every role of the protocol. A machine has an `on` for each of its events, which
/// changes its state and lists effects. It does nothing itself: `react` returns the list, and the
/// machine's actor carries it out.
class machine {
public:
  explicit machine(environment given) : environment_(std::move(given)) {}
  machine(const machine&) = delete;
  machine& operator=(const machine&) = delete;
  virtual ~machine() = default;

  /// The one way into a machine: an event and the time go in, and the effects come out.
  template <class Machine, class Event>
  friend effects react(Machine& target, const Event& event, instant now);

protected:
  const settings& options() const noexcept { return *environment_.options; }
  const timing& times() const noexcept { return options().times; }
  const detail::mode& mode() const noexcept { return mode_of(options().rules); }
  std::uint64_t random() const { return environment_.random(); }
  std::uint32_t random_nonce() const { return static_cast<std::uint32_t>(random()); }
  template <class Id>
  Id random_id() const {
    return make_id<Id>(environment_.random);
  }
  /// The time of the current event.
  instant now() const noexcept { return now_; }

  /// Everything that this event makes the machine send or tell rests on `state`.
  void persist(durable_state state) { out_->persist = std::move(state); }

  template <class Effect>
  void emit(Effect next) {
    out_->then.emplace_back(std::move(next));
  }

  void emit(std::vector<effect> more) { std::ranges::move(more, std::back_inserter(out_->then)); }

  void send(std::vector<address> to, const wire::header& head, wire::body body,
            wire::channel via = wire::channel::datagram) {
    if (!to.empty())
      emit(send_packet{std::move(to), head, std::move(body), via});
  }

  void probe(const member& target, std::uint32_t nonce, wire::probe_purpose purpose,
             wire::channel via = wire::channel::datagram) {
    emit(send_probe{target, nonce, purpose, via});
  }

  void tell(std::any notice) { emit(notify{std::move(notice)}); }

  /// Asks for a `wake` at `when` or sooner. Nothing, or `instant::max()`, asks for none.
  void wake_at(std::optional<instant> when) {
    if (when && *when != instant::max())
      emit(set_timer{*when});
  }

  void count(counter which, std::uint64_t amount = 1) { emit(add_count{which, amount}); }

  void log(severity level, std::string text, std::string_view topic = {}) {
    emit(write_log{level, std::move(text), topic});
  }

private:
  environment environment_;
  instant now_{};
  effects* out_ = nullptr;
};

template <class Machine, class Event>
effects react(Machine& target, const Event& event, instant now) {
  effects out;
  out.then.reserve(4);
  machine& base = target;
  RAPID_INVARIANT(base.out_ == nullptr);
  base.now_ = now;
  base.out_ = &out;
  target.on(event);
  base.out_ = nullptr;
  return out;
}

/// Whether a machine whose phases are `phases` is in that one.
template <class Phase, class... Phases>
bool is(const std::variant<Phases...>& phases) noexcept {
  return std::holds_alternative<Phase>(phases);
}

} // namespace rapid::detail
