#pragma once

#include <map>

#include "consensus/mechanisms/answer_pace.hpp"
#include "consensus/protocol/machine.hpp"

namespace rapid::detail {

/// Tells clients what was decided: each one that asks what it has missed, and for a while also each
/// new decision. Clients have a budget of their own, so that no crowd of them keeps a member from
/// catching up.
class client_feed : public machine {
public:
  /// Further clients still get what they ask for, once an interval.
  static constexpr std::size_t max_followers = 1024;

  explicit client_feed(environment given) : machine(std::move(given)), pace_(times()) {}

  void on(const installed& news) {
    config_ = news.config;
    past_ = news.past;
    forget_the_silent();
    std::vector<address> to;
    for (const auto& [where, since] : followers_)
      to.push_back(where);
    // An empty list only tells the epoch, which makes the client ask.
    wire::decisions latest;
    if (news.parent)
      if (auto made = past_->since(news.parent->at())->front(); wire::fits_a_datagram(*made.change))
        latest.list.push_back(made);
    send(std::move(to), wire::about(*config_), std::move(latest));
  }

  void on(const inbound<wire::fetch>& in) {
    const auto& head = in.head();
    if (followers_.size() == max_followers && now() >= next_sweep_)
      forget_the_silent();
    if (followers_.size() < max_followers || followers_.contains(head.from))
      followers_[head.from] = now();
    else
      count(counter::dropped_followers_full);
    if (head.at >= config_->at())
      return;
    auto missed = past_->since(head.at);
    auto bytes = missed ? 0 : config_->bytes();
    for (const auto& made : missed.value_or(std::span<const decision>{}))
      bytes += made.change->bytes();
    auto repeats = pace_.admit(head.from, number(head.at), bytes, now());
    if (!repeats)
      return count(counter::dropped_repeated_requests);
    send({head.from}, wire::about(*config_),
         missed ? wire::body{wire::decisions{{missed->begin(), missed->end()}}}
                : wire::snapshot{config_->data()},
         *repeats > 0 ? wire::channel::either : wire::channel::datagram);
  }

private:
  void forget_the_silent() {
    next_sweep_ = now() + times().probe_interval;
    std::erase_if(followers_,
                  [this](const auto& x) { return now() - x.second > times().client_patience(); });
  }

  answer_pace pace_;
  configuration_ptr config_;
  std::shared_ptr<const history> past_;
  std::map<address, instant> followers_; // And when each last asked.
  instant next_sweep_ = long_ago;
};

} // namespace rapid::detail
