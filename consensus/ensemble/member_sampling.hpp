#pragma once

#include "consensus/detection/events.hpp"
#include "consensus/protocol/machine.hpp"
#include "topology/random_source.hpp"

namespace rapid::detail {

/// Chooses the members that a server observes itself, which the paper's servers never do. They are
/// a small sample that changes, so that the death of all is noticed; those that others report; and
/// the observers of any that are silent, since those may be gone too.
class member_sampling : public machine {
public:
  static constexpr member_index sample_size = 8;

  explicit member_sampling(environment given) : machine(std::move(given)), random_(random()) {}

  void on(const position& place) {
    RAPID_INVARIANT(place.is_server());
    place_ = place;
    on(wake{});
  }

  void on(const suspicion& news) {
    for (const auto& id : news.probe)
      watched_until_[id] = now() + times().sample_time();
    wake_at(now() + times().sample_delay());
  }

  void on(const silence_changed& news) {
    silent_ = news.silent;
    wake_at(now() + times().sample_delay());
  }

  void on(const wake&) {
    const auto& config = *place_.config;
    auto until = now() + times().sample_time();
    if (now() >= next_sample_) {
      next_sample_ = until;
      auto first = random_.below(config.size());
      for (member_index n = 0; n < std::min(sample_size, config.size()); ++n)
        watched_until_[config[static_cast<member_index>((first + n) % config.size())].id()] = until;
    }
    for (const auto& id : silent_) {
      if (!config.find(id))
        continue;
      watched_until_[id] = until;
      for (auto i : config.observers(id))
        watched_until_[config[i].id()] = until;
    }
    std::erase_if(watched_until_,
                  [&](const auto& x) { return x.second <= now() || !config.find(x.first); });
    observe task{place_};
    for (const auto& entry : watched_until_)
      task.subjects.push_back(*config.find(entry.first));
    tell(std::move(task));
    wake_at(next_sample_);
  }

private:
  random_source random_;
  position place_;
  std::vector<member_id> silent_;
  std::map<member_id, instant> watched_until_;
  instant next_sample_{};
};

} // namespace rapid::detail
