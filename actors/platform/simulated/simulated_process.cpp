#include "actors/platform/simulated/simulated_process.hpp"

#include <cmath>

namespace rapid::detail {

simulated_process::simulated_process(timeline& time, simulated_network& network,
                                     const address& where, double rate)
    : time_(time), network_(network), address_(where), rate_(rate), born_(time.now()),
      random_(time.random().next()) {}

template <class Work>
void simulated_process::run(Work work, bool lagged) {
  if (closed_)
    return;
  if (paused_)
    held_.emplace_back(std::move(work));
  else if (lag_ > duration{} && !lagged)
    time_.after(random_.within(lag_), [self = shared_from_this(), work] { self->run(work, true); });
  else
    work();
}

template <class Work>
void simulated_process::run_on_a_core(int packets, Work work) {
  if (network_.cores)
    time_.at(network_.cores->serve(time_.now(), packets),
             [self = shared_from_this(), work] { self->run(work); });
  else
    run(std::move(work));
}

instant simulated_process::now() const {
  return born_ + duration{std::llround(static_cast<double>((time_.now() - born_).count()) * rate_)};
}

void simulated_process::schedule(instant when, caf::strong_actor_ptr to, caf::message what) {
  auto due = born_ + duration{std::llround(static_cast<double>((when - born_).count()) / rate_)};
  // Rounding must not bring a timer early.
  time_.at(rate_ == 1 ? when : due + duration{2},
           [self = shared_from_this(), to = std::move(to), what = std::move(what)] {
             self->run_on_a_core(0, [to, what] { deliver(to, what); });
           });
}

bool simulated_process::run_aside(std::function<void()> work) {
  if (!closed_)
    time_.after({}, [self = shared_from_this(), work = std::move(work)] { self->run(work); });
  return !closed_;
}

void simulated_process::start(listener& to) {
  listener_ = &to;
  if (!closed_)
    network_.attach(address_, shared_from_this());
}

void simulated_process::send(const address& to, const payload& bytes, wire::channel via) {
  if (closed_)
    return;
  constexpr duration time_for_a_byte{8};
  link_free_at_ = std::max(link_free_at_, time_.now())
                  + static_cast<duration::rep>(bytes->size()) * time_for_a_byte;
  // A datagram does not wait behind a long stream.
  network_.carry(address_, to, bytes, via,
                 via == wire::channel::stream ? link_free_at_ - time_.now() : duration{});
}

void simulated_process::resolve(const host_and_port& name, resolve_handler handler) {
  time_.after(std::chrono::milliseconds{2}, [self = shared_from_this(), name,
                                             handler = std::move(handler)] {
    auto found = self->network_.records(name);
    self->run([handler, found] { handler(found, found.empty() ? "Host not found" : ""); });
  });
}

transport::lifeline simulated_process::open_lifeline(const address& to,
                                                     std::function<void(lifeline_end)> ended) {
  if (closed_)
    return {};
  auto key = network_.lifelines()->open(
      address_, to, [self = shared_from_this(), ended = std::move(ended)](lifeline_end how) {
        self->run_on_a_core(1, [ended, how] { ended(how); });
      });
  return {nullptr, [weak = std::weak_ptr{network_.lifelines()}, key](void*) {
            if (auto all = weak.lock())
              all->drop(key);
          }};
}

void simulated_process::close() {
  closed_ = true;
  held_.clear();
  network_.detach(address_, this);
  if (on_close_)
    std::exchange(on_close_, nullptr)();
}

void simulated_process::receive(const address& from, const payload& bytes, wire::channel via) {
  if (held_.size() < max_held_packets)
    run_on_a_core(1, [this, from, bytes, via] { listener_->on_packet(*bytes, via, from); });
}

void simulated_process::receive_refusal(const address& by) {
  run([this, by] { listener_->on_refusal(by); });
}

void simulated_process::call_after(duration wait, std::function<void()> work) {
  time_.after(wait, [self = shared_from_this(), work = std::move(work)] { self->run(work); });
}

void simulated_process::call(std::function<void()> work) {
  run(std::move(work));
}

void simulated_process::resume() {
  paused_ = false;
  auto held = std::exchange(held_, {});
  // Threads wake in any order, so the timers may well come before the packets.
  random_.shuffle(held);
  for (auto& work : held)
    run(std::move(work));
}

} // namespace rapid::detail
