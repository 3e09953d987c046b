#pragma once

#include <numeric>

#include <boost/core/demangle.hpp>
#include <boost/test/unit_test.hpp>

#include "consensus/detection/events.hpp"
#include "consensus/protocol/machine.hpp"
#include "rapid/status.hpp"
#include "tests/samples.hpp"

namespace rapid::test {

inline std::string host_number(const address& where) {
  return std::to_string(where.ip()[2] << 8U | where.ip()[3]);
}

inline std::string name_of(const std::type_info& type) {
  auto name = boost::core::demangle(type.name());
  return name.substr(name.rfind(':') + 1);
}

/// A packet about `head` from that host of `samples.hpp`.
template <class Body>
inbound<Body> from(std::size_t host, wire::header head, Body body,
                   wire::channel via = wire::channel::datagram) {
  head.from = loopback(host);
  return {{std::make_shared<const wire::packet>(wire::packet{head, std::move(body)}), via}};
}

template <class Body>
inbound<Body> from(std::size_t host, const configuration_ptr& config, Body body) {
  return from(host, wire::about(*config), std::move(body));
}

inline change_ptr removal_of(std::size_t host, removal_reason reason = removal_reason::failed) {
  return make_change({}, {{sample_member(host).id(), reason}});
}

/// A configuration that was reached by a jump, with no history.
inline installed jump_to(const configuration_ptr& config) {
  return {config, nullptr, std::make_shared<const history>(config->at(), 64)};
}

inline installed step_from(const installed& before, const change_ptr& change) {
  auto past = std::make_shared<history>(*before.past);
  past->append({before.config->id(), change});
  return {before.config->apply(*change), before.config, past};
}

/// Drives one machine, and writes down what it persists, sends and tells, as in
/// "persist; promise to 1; decided". Hosts go by their numbers. Timers, counters and logs are left
/// out.
template <class Machine>
class transcript {
public:
  /// Makes the machine. Set `options` before.
  template <class... Args>
  std::string start(Args... args) {
    machine.emplace(environment{&options, [this] { return random_.next(); }}, std::move(args)...);
    if constexpr (requires { machine->on(started{}); })
      return on(started{});
    else
      return {};
  }

  template <class Event>
  std::string on(const Event& event) {
    auto todo = react(*machine, event, now);
    std::string text = todo.persist ? "persist" : "";
    persisted = todo.persist ? todo.persist : persisted;
    for (auto& each : todo.then) {
      append(text, std::visit([this](const auto& x) { return describe(x); }, each));
      effects_.push_back(std::move(each));
    }
    return text;
  }

  /// Lets time pass, and wakes the machine whenever it has asked for that.
  std::string wait(duration length) {
    auto end = now + length;
    std::string text;
    while (due_ <= end) {
      now = std::max(now, std::exchange(due_, instant::max()));
      append(text, on(wake{now}));
    }
    now = end;
    return text;
  }

  /// Waits until the machine does something, for a minute at most.
  std::string next() {
    std::string text;
    for (auto end = now + 1min; text.empty() && due_ <= end;)
      text = wait(std::max(due_ - now, duration{}));
    return text;
  }

  /// The answer of that host to the last probe that it was sent.
  inbound<wire::ack> ack_from(std::size_t host, const configuration_ptr& config,
                              wire::channel via = wire::channel::datagram) const {
    const auto& sent = last<send_probe>(
        [&](const send_probe& x) { return x.target.address() == loopback(host) && x.via == via; });
    const wire::probe echo{wire::abbreviate(sent.target.id()), sent.nonce, sent.purpose};
    return from(host, config ? wire::about(*config) : wire::header{}, wire::ack{echo}, via);
  }

  template <class Notice>
  Notice told() const {
    auto is_wanted = [](const notify& x) { return x.notice.type() == typeid(Notice); };
    return std::any_cast<Notice>(last<notify>(is_wanted).notice);
  }

  template <class Body>
  Body sent() const {
    auto is_wanted = [](const send_packet& x) { return is<Body>(x.body); };
    return std::get<Body>(last<send_packet>(is_wanted).body);
  }

  /// Whether the machine has had an effect of that kind.
  template <class Effect>
  bool has_had() const {
    return std::ranges::any_of(effects_, [](const effect& x) { return is<Effect>(x); });
  }

  settings options{.self = loopback(0)};
  std::optional<Machine> machine;
  instant now{1h};
  std::optional<durable_state> persisted;

private:
  static void append(std::string& text, const std::string& more) {
    text += (text.empty() || more.empty() ? "" : "; ") + more;
  }

  static std::string channel_of(wire::channel via) {
    return via == wire::channel::stream ? " by stream" : "";
  }

  template <class Effect, class Filter>
  const Effect& last(Filter is_wanted) const {
    auto found = std::find_if(effects_.rbegin(), effects_.rend(), [&](const effect& x) {
      return is<Effect>(x) && is_wanted(std::get<Effect>(x));
    });
    if (found == effects_.rend())
      throw std::logic_error("the machine has had no such effect");
    return std::get<Effect>(*found);
  }

  static std::string describe(send_packet packet) {
    auto text = std::visit([](const auto& x) { return name_of(typeid(x)); }, packet.body) + " to";
    std::sort(packet.to.begin(), packet.to.end());
    for (const auto& where : packet.to)
      text += " " + host_number(where);
    return text + channel_of(packet.via);
  }

  static std::string describe(const send_probe& probe) {
    return "probe " + host_number(probe.target.address()) + channel_of(probe.via);
  }

  static std::string describe(const resolve_name&) { return "resolve"; }

  static std::string describe(const notify& told) {
    if (const auto* latest = std::any_cast<status>(&told.notice))
      return "status " + to_string(latest->state);
    if (const auto* own = std::any_cast<own_alert>(&told.notice))
      return (own->raised ? "raise " : "withdraw ") + host_number(own->subject.address());
    return name_of(told.notice.type());
  }

  std::string describe(const set_timer& timer) {
    due_ = std::min(due_, timer.due);
    return {};
  }

  static std::string describe(const examine_seed&) { return {}; }
  static std::string describe(const set_digest&) { return {}; }
  static std::string describe(const stop_confirming&) { return {}; }
  static std::string describe(const add_count&) { return {}; }
  static std::string describe(const write_log&) { return {}; }

  random_source random_{~std::uint64_t{0}}; // No sample member has an id from this seed.
  std::vector<effect> effects_;
  instant due_ = instant::max();
};

/// The transcripts of several steps as one. A braced list, unlike a sum, is evaluated in order.
inline std::string in_turn(std::initializer_list<std::string> steps) {
  return std::accumulate(steps.begin(), steps.end(), std::string{});
}

/// How often `part` stands in a transcript.
inline int times_in(const std::string& text, std::string_view part) {
  int found = 0;
  for (auto at = text.find(part); at != std::string::npos; at = text.find(part, at + 1))
    ++found;
  return found;
}

} // namespace rapid::test
