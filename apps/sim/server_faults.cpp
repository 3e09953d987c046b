#include "apps/sim/server_faults.hpp"

#include <algorithm>

namespace rapid::sim {

using namespace std::chrono_literals;

void server_faults::begin(bool contained) {
  if (cluster_.ensemble.empty())
    return;
  exposed_ = cluster_.ensemble;
  random_.shuffle(exposed_);
  exposed_.resize(contained ? exposed_.size() / 2 : exposed_.size());
  faults_ = {&server_faults::crash,       &server_faults::crash_at_a_sync,
             &server_faults::lose_folder, &server_faults::fill_disk,
             &server_faults::pause,       &server_faults::cut_off,
             &server_faults::move};
  random_.shuffle(faults_);
  faults_.resize(random_.between(1, faults_.size()));
  gap_ = 300ms + random_.within(8s);
  active_ = true;
  record_.note_other_fault();
  inject_next();
}

void server_faults::end() {
  active_ = false;
  for (auto host : cluster_.ensemble) {
    cluster_.disks[host]->full = false;
    cluster_[host].disk->before_sync = cluster_[host].disk->after_sync = nullptr;
    cluster_[host].process->resume();
  }
  revive();
}

void server_faults::later(duration wait, const std::function<void()>& action) {
  cluster_.time.after(wait, [this, action] { suspended ? later(100ms, action) : action(); });
}

void server_faults::inject_next() {
  if (!active_)
    return;
  (this->*random_.pick(faults_))();
  later(random_.within(gap_), [this] {
    if (random_.chance(0.5))
      revive();
    inject_next();
  });
}

void server_faults::revive() {
  for (auto host : cluster_.ensemble) {
    if (!cluster_[host].is_running() && !cluster_.disks[host]->full) {
      cluster_.note("start the server", {host});
      cluster_.start_server(host);
    }
  }
}

host_list server_faults::some_servers() {
  auto group = cluster_.ensemble;
  random_.shuffle(group);
  group.resize(random_.chance(0.6) ? 1 : random_.between(1, group.size()));
  return group;
}

bool server_faults::all_have_seats() const {
  return std::ranges::all_of(cluster_.ensemble,
                             [this](auto host) { return cluster_[host].views > 0; });
}

void server_faults::crash() {
  auto group = some_servers();
  cluster_.note("crash the servers", group);
  cluster_.crash(group);
  if (random_.chance(0.5))
    revive();
}

/// Before the write, after it, or when what rests on it has just been sent.
void server_faults::crash_at_a_sync() {
  for (auto host : some_servers()) {
    auto& run = cluster_[host];
    auto die = [this, &run] {
      if (!run.is_running())
        return;
      cluster_.note("crash at a sync", {run.host});
      cluster_.crash({run.host});
      later(random_.within(200ms), [this] { revive(); });
    };
    auto moment = random_.below(4);
    auto& hook = moment == 0 ? run.disk->before_sync : run.disk->after_sync;
    hook = [this, die, moment] {
      if (random_.chance(0.5))
        return;
      if (moment < 2)
        die();
      else
        later({}, die);
    };
  }
}

/// One at a time, as the manual asks: with more, a majority of the votes may be gone.
void server_faults::lose_folder() {
  if (!all_have_seats())
    return;
  auto host = random_.pick(cluster_.ensemble);
  cluster_.note("lose the folder of", {host});
  cluster_.crash({host});
  cluster_.disks[host]->full = false;
  if (random_.chance(0.5))
    cluster_.disks[host]->files.clear();
  else
    cluster_.disks[host]->files["ledger"].pop_back();
  cluster_.start_server(host);
}

/// A new server at a new address replaces one. Only once, since members keep their old list.
void server_faults::move() {
  if (!all_have_seats() || std::exchange(has_moved_, true))
    return;
  auto old = random_.pick(exposed_);
  auto host = cluster_.ensemble.back() + 1;
  cluster_.note("replace the server", {old, host});
  cluster_.crash({old});
  cluster_.former_ensembles.emplace(cluster_.time.now(), cluster_.ensemble);
  std::ranges::replace(cluster_.ensemble, old, host);
  std::ranges::replace(exposed_, old, host);
  cluster_.start_server(host);
}

void server_faults::fill_disk() {
  for (auto host : some_servers()) {
    cluster_.note("fill the disk of", {host});
    cluster_.disks[host]->full = true;
    later(random_.within(8s), [disk = cluster_.disks[host]] { disk->full = false; });
  }
}

void server_faults::pause() {
  for (auto host : some_servers()) {
    cluster_.note("pause the server", {host});
    cluster_[host].process->pause();
    later(random_.within(12s), [process = cluster_[host].process] { process->resume(); });
  }
}

void server_faults::cut_off() {
  auto group = without(some_servers(), without(cluster_.ensemble, exposed_));
  auto others = random_.chance(0.5) ? cluster_.running() : host_list{};
  if (others.empty() || random_.chance(0.7))
    std::ranges::copy(without(cluster_.ensemble, group), std::back_inserter(others));
  auto way = random_.below(3);
  cluster_.note(std::string{std::array{"mute", "deafen", "cut off"}[way]} + " the servers", group);
  record_.impair(
      {.applies =
           [way, out = links(group, others), in = links(others, group)](auto from, auto to) {
             return (way != 1 && out(from, to)) || (way != 0 && in(from, to));
           },
       .loss = random_.chance(0.7) ? 1 : 0.6},
      random_.within(20s));
}

} // namespace rapid::sim
