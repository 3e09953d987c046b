#include "actors/platform/simulated/simulated_connections.hpp"

#include "actors/runtime/link_carrier.hpp"

namespace rapid::detail {

simulated_connections::station
simulated_connections::add(std::shared_ptr<simulated_process> process) {
  sites_.push_back({std::move(process)});
  return sites_.size() - 1;
}

link_path simulated_connections::path_of(station from, station to) {
  const auto& source = sites_[from].process->where();
  const auto& target = sites_[to].process->where();
  auto way = network_.path_of(source, target, wire::channel::stream);
  if (blocked && blocked(source, target))
    way.passes = 0;
  return way;
}

std::shared_ptr<simulated_connections::end> simulated_connections::open_end(station from,
                                                                            station to) const {
  auto found = sites_[from].ends.find(to);
  return found != sites_[from].ends.end() && found->second->is_open ? found->second : nullptr;
}

void simulated_connections::dial(station from, station to,
                                 const std::function<void(std::string)>& done) {
  auto there = path_of(from, to);
  auto back = path_of(to, from);
  auto round_trip = there.delay + back.delay;
  auto passes = !back.refused
                && !time_.random().chance(1 - there.passes * there.passes * back.passes)
                && round_trip <= connect_patience;
  auto wait = passes ? 2 * round_trip : connect_patience;
  time_.after(wait, [=, this] {
    std::string cause;
    if (!passes)
      cause = "CAF's port does not answer";
    else if (there.refused || !sites_[to].process->is_running())
      cause = "CAF's port refuses the connection";
    else if (sites_[from].process->is_running() && !open_end(from, to))
      connect(from, to);
    run_in(from, [done, cause] { done(cause); });
  });
}

/// As in CAF, a new connection takes the place of one that the peer still holds, and nobody there
/// is told.
void simulated_connections::connect(station from, station to) {
  auto near = std::make_shared<end>(end{from, to});
  auto far = std::make_shared<end>(end{to, from, near});
  near->other = far;
  if (auto stale = open_end(to, from)) {
    far->watchers = std::exchange(stale->watchers, {});
    stale->is_open = false;
  }
  sites_[from].ends[to] = near;
  sites_[to].ends[from] = far;
}

void simulated_connections::watch(station from, station to, duration patience, arrival lost) {
  auto own = open_end(from, to);
  if (!own)
    return run_in(from, std::move(lost));
  own->patience = patience;
  own->watchers.push_back(std::move(lost));
}

void simulated_connections::send(station from, station to, arrival what) {
  auto own = open_end(from, to);
  if (!own)
    return;
  own->unsent.push_back(std::move(what));
  if (!own->is_retrying)
    transmit(own, time_.now(), 0);
}

void simulated_connections::transmit(const std::shared_ptr<end>& own, instant since, int attempt) {
  auto there = path_of(own->home, own->peer);
  auto back = path_of(own->peer, own->home);
  auto& random = time_.random();
  auto arrives = !own->is_forgotten && !there.refused && !random.chance(1 - there.passes);
  if (arrives && !own->unsent.empty()) {
    own->last_arrival = std::max(own->last_arrival, time_.now() + there.delay);
    time_.at(own->last_arrival,
             [this, to = own->other, all = std::exchange(own->unsent, {})] { arrive(to, all); });
  }
  own->is_retrying = !arrives || back.refused || random.chance(1 - back.passes);
  if (!own->is_retrying) {
    // An end that is gone answers with a reset.
    if (auto other = own->other.lock(); !other || !other->is_open)
      time_.after(there.delay + back.delay, [this, own] { lose(*own); });
    return;
  }
  auto left = since + own->patience - time_.now();
  if (left <= duration{}) {
    own->unsent.clear();
    return lose(*own);
  }
  time_.after(std::min<duration>(std::chrono::milliseconds{200 << attempt}, left),
              [=, this] { transmit(own, since, attempt + 1); });
}

void simulated_connections::arrive(const std::weak_ptr<end>& at,
                                   const std::vector<arrival>& segments) {
  auto own = at.lock();
  for (const auto& each : segments)
    if (own && own->is_open)
      each ? run_in(own->home, each) : lose(*own);
}

void simulated_connections::run_in(station where, arrival what) {
  auto& place = sites_[where];
  if (!place.process->is_running())
    return;
  place.inbox.push_back(std::move(what));
  place.process->call([&place] {
    auto next = std::move(place.inbox.front());
    place.inbox.pop_front();
    next();
  });
}

void simulated_connections::lose(end& own) {
  own.is_open = false;
  for (auto& each : std::exchange(own.watchers, {}))
    run_in(own.home, std::move(each));
}

void simulated_connections::hang_up(station from, station to) {
  if (auto own = open_end(from, to)) {
    send(from, to, nullptr);
    lose(*own);
  }
}

void simulated_connections::hang_up_all(station from) {
  for (const auto& [to, own] : sites_[from].ends)
    hang_up(from, to);
  sites_[from].inbox.clear();
}

void simulated_connections::disturb(const selector& applies, bool forgets) {
  for (auto& place : sites_) {
    for (const auto& [to, own] : place.ends) {
      const auto& here = place.process->where();
      const auto& there = sites_[to].process->where();
      if (applies(here, there) || applies(there, here)) {
        own->is_forgotten = true;
        if (!forgets)
          lose(*own);
      }
    }
  }
}

} // namespace rapid::detail
