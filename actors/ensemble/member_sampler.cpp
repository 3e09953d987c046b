#include "actors/ensemble/member_sampler.hpp"

#include <set>

#include "actors/io/actor_state.hpp"
#include "topology/random_source.hpp"

namespace rapid::detail {
namespace {

constexpr member_index sample_size = 8;

class member_sampler_state : public actor_state<member_sampler> {
public:
  static constexpr const char* name = "rapid.member_sampler";

  member_sampler_state(setup start, receiver<rewired<observe>> watcher)
      : actor_state(std::move(start)), watcher_(std::move(watcher)), random_(platform().random()) {}

  behavior make_behavior() {
    return {
        [this](const rewired<observe>& task) {
          task_ = task;
          task_.to.to<silence_changed>(receiver<silence_changed>{self()});
          assign();
        },
        // Most reports are settled by the observers alone before these timers are up.
        [this](const suspicion& news) {
          for (const auto& id : news.probe)
            watched_until_[id] = now() + times().sample_time();
          wake_at(now() + times().probe_interval / 2);
        },
        [this](const silence_changed& news) {
          silent_ = news.silent;
          wake_at(now() + times().probe_interval / 2);
        },
        on_wake([this] { assign(); }),
    };
  }

private:
  void assign() {
    const auto& config = *task_.event.place.config;
    auto until = now() + times().sample_time();
    if (now() >= next_turn_) {
      next_turn_ = until;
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
    task_.event.subjects.clear();
    for (const auto& entry : watched_until_)
      task_.event.subjects.push_back(*config.find(entry.first));
    tell(watcher_, task_);
    wake_at(next_turn_);
  }

  receiver<rewired<observe>> watcher_;
  random_source random_;
  rewired<observe> task_;
  std::vector<member_id> silent_;
  std::map<member_id, instant> watched_until_;
  instant next_turn_{};
};

} // namespace

member_sampler spawn_member_sampler(caf::actor_system& system, const context_ptr& shared,
                                    receiver<rewired<observe>> watcher) {
  return spawn_state<member_sampler_state>(system, shared, std::move(watcher));
}

} // namespace rapid::detail
