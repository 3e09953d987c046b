#pragma once

#include "actors/platform/host.hpp"
#include "actors/platform/simulated/simulated_network.hpp"

namespace rapid::detail {

/// The machine under one simulated member: its clock, its randomness and its sockets. Actors act
/// only on timers and packets, so holding those back is a pause, and dropping them is a crash.
class simulated_process final : public host,
                                public transport,
                                public network_port,
                                public std::enable_shared_from_this<simulated_process> {
public:
  /// What a paused process's socket holds.
  static constexpr std::size_t max_held_packets = 512;

  /// Its clock runs `rate` times as fast as the timeline.
  simulated_process(timeline& time, simulated_network& network, const address& where,
                    double rate = 1);

  instant now() const override;
  void schedule(instant when, caf::strong_actor_ptr to, caf::message what) override;
  std::uint64_t random() override { return random_.next(); }

  bool run_aside(std::function<void()> work) override;

  void start(listener& to) override;
  void send(const address& to, const payload& bytes, wire::channel via) override;
  void resolve(const host_and_port& name, resolve_handler handler) override;
  lifeline open_lifeline(const address& to, std::function<void(lifeline_end)> ended) override;
  void close() override;

  void receive(const address& from, const payload& bytes, wire::channel via) override;
  void receive_refusal(const address& by) override;

  /// Does something on behalf of the application, which cannot while the process is paused.
  void call(std::function<void()> work);
  void call_after(duration wait, std::function<void()> work);

  /// `ended` is called once, when the process closes.
  void on_close(std::function<void()> ended) { on_close_ = std::move(ended); }

  const address& where() const noexcept { return address_; }

  void pause() { paused_ = true; }
  void resume();

  /// From now on, each timer and packet is late by up to `lag`.
  void slow_down(duration lag) { lag_ = lag; }

  bool is_running() const noexcept { return !closed_; }

private:
  /// Runs `work` as soon as this process gets to it.
  template <class Work>
  void run(Work work, bool lagged = false);

  /// Likewise, once a core has had time for that many packets.
  template <class Work>
  void run_on_a_core(int packets, Work work);

  timeline& time_;
  simulated_network& network_;
  address address_;
  double rate_;
  instant born_;
  random_source random_;
  listener* listener_ = nullptr;
  std::vector<std::function<void()>> held_;
  std::function<void()> on_close_;
  instant link_free_at_{};
  duration lag_{};
  bool paused_ = false;
  bool closed_ = false;
};

} // namespace rapid::detail
