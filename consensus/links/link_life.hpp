#pragma once

#include "consensus/protocol/machine.hpp"

namespace rapid::detail {

enum class link_state { connecting, up, down };

/// Asks for one try to connect. It ends in `connection_made` or `connection_lost`.
struct dial_wanted {};
struct connection_made {};

/// Asks to greet the peer. Its answer is `link_opened`.
struct open_wanted {};
struct link_opened {};

/// Asks to close a connection on which greetings get no answer. It ends in `connection_lost`.
struct hang_up_wanted {
  std::string cause;
};

struct connection_lost {
  std::string cause;
  /// The peer is leaving, so this is not worth a warning.
  bool is_expected = false;
};

struct link_changed {
  link_state state = link_state::connecting;
  std::string detail{};
};

/// The link has been down for so long that calls should fail and not wait.
struct link_hopeless {
  std::string cause;
};

/// Keeps one member's link to another up, and says when it is not.
class link_life : public machine {
public:
  /// If both ends dial at once, CAF may close each connection as the other's duplicate. So the
  /// pauses are random, and with `yields` this end leaves it to the other for a while. CAF may also
  /// keep both, and then neither end knows who sends on the other's. Only hanging up mends that.
  link_life(environment given, std::string peer, bool yields)
      : machine(std::move(given)), peer_(std::move(peer)), yields_(yields) {}

  bool is_up() const noexcept { return is<up>(phase_); }

  void on(const started&) {
    down_since_ = now();
    phase_ = resting{now() + (yields_ ? 2 * times().link_gap() : duration{})};
    on(wake{});
  }

  void on(const connection_made&) {
    if (!is<dialing>(phase_))
      return;
    phase_ = opening{now(), now() + times().link_patience()};
    cause_ = "it does not answer on CAF's port";
    on(wake{});
  }

  void on(const link_opened&) {
    if (is_up())
      return;
    log(has_warned_ ? severity::info : severity::debug,
        "the link to " + peer_ + " is up" + (has_warned_ ? " again" : ""));
    phase_ = up{};
    failures_ = 0;
    has_warned_ = false;
    count(counter::links_opened);
    report(link_state::up, {});
  }

  void on(const connection_lost& news) {
    cause_ = news.cause;
    is_expected_ = news.is_expected;
    count(is_up() ? counter::links_lost : counter::dials_failed);
    if (is_up()) {
      down_since_ = now();
      warn("lost the link to ");
      report(link_state::down, cause_);
    }
    auto longest =
        std::min(times().link_gap() * (1 << std::min(failures_++, 5)) / 32, times().link_gap());
    auto pause = longest / 4 + duration{random() % static_cast<std::uint64_t>(longest.count() / 2)};
    phase_ = resting{now() + pause + (yields_ ? 2 * times().link_gap() : duration{})};
    on(wake{});
  }

  void on(const wake&) {
    if (is_up())
      return;
    if (const auto* rest = std::get_if<resting>(&phase_); rest != nullptr && now() < rest->until) {
      wake_at(rest->until);
    } else if (rest != nullptr) {
      phase_ = dialing{};
      tell(dial_wanted{});
    } else if (auto* greeting = std::get_if<opening>(&phase_)) {
      greet_or_hang_up(*greeting);
    }
    judge();
  }

private:
  struct resting {
    instant until;
  };
  struct dialing {};
  struct opening {
    instant again_at;
    instant give_up_at;
  };
  struct up {};

  void greet_or_hang_up(opening& greeting) {
    if (now() >= greeting.give_up_at) {
      phase_ = dialing{};
      return tell(hang_up_wanted{cause_});
    }
    if (now() >= greeting.again_at) {
      greeting.again_at = now() + times().link_gap();
      tell(open_wanted{});
    }
    wake_at(greeting.again_at);
  }

  void judge() {
    auto down_for = now() - down_since_;
    if (down_for < times().link_gap() && reported_.state == link_state::connecting)
      return wake_at(down_since_ + times().link_gap());
    report(link_state::down, cause_);
    if (down_for < times().link_patience())
      return wake_at(down_since_ + times().link_patience());
    if (!has_warned_)
      warn("cannot link to ");
    tell(link_hopeless{cause_});
  }

  void warn(const std::string& what) {
    has_warned_ = !is_expected_;
    log(is_expected_ ? severity::debug : severity::warn, what + peer_ + ": " + cause_);
  }

  void report(link_state state, const std::string& detail) {
    if (state != reported_.state || detail != reported_.detail)
      tell(reported_ = {state, detail});
  }

  std::string peer_;
  bool yields_;
  std::variant<resting, dialing, opening, up> phase_;
  link_changed reported_;
  std::string cause_ = "there is no connection yet";
  instant down_since_{};
  int failures_ = 0;
  bool is_expected_ = false;
  bool has_warned_ = false;
};

} // namespace rapid::detail
