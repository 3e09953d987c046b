#pragma once

#include "actors/io/context.hpp"
#include "actors/runtime/stateful.hpp"
#include "rapid/error.hpp"

namespace rapid::detail {

/// A base class, so that the context's clock outlives the timer that uses it.
struct context_holder {
  context_ptr own_context;
};

/// The base of the state of each actor of a member: its context and its timer.
template <class Handle>
class actor_state : private context_holder, protected wake_timer {
public:
  using handle = Handle;
  using pointer = typename Handle::pointer;
  using behavior = typename Handle::behavior_type;

  /// What a state class passes on to this one.
  struct setup {
    pointer self;
    context_ptr context;
  };

  /// Counts the start and the end of the actor.
  class lifetime {
  public:
    explicit lifetime(std::shared_ptr<counters> count) : count_(std::move(count)) {
      count_->add(counter::actors_started);
    }
    lifetime(const lifetime&) = delete;
    lifetime& operator=(const lifetime&) = delete;
    ~lifetime() { count_->add(counter::actors_ended); }

  private:
    std::shared_ptr<counters> count_;
  };

  explicit actor_state(setup given)
      : context_holder{std::move(given.context)},
        wake_timer(*own_context->platform, given.self->ctrl()), self_(given.self) {}

protected:
  pointer self() const noexcept { return self_; }
  const context_ptr& shared_context() const noexcept { return own_context; }
  const settings& options() const noexcept { return own_context->options; }
  const timing& times() const noexcept { return own_context->options.times; }
  host& platform() const noexcept { return *own_context->platform; }
  packet_io& packets() const noexcept { return own_context->packets; }
  logger& log() const noexcept { return own_context->log; }

  void count(counter which, std::uint64_t amount = 1) const {
    own_context->count->add(which, amount);
  }

  /// How many of the application's requests one actor holds, and the answer to any more.
  static constexpr std::size_t max_waiting_requests = 4096;
  caf::error refuse_request() const {
    count(counter::dropped_requests_full);
    return make_error(errc::overflow, "too many of these requests are waiting; try again");
  }

private:
  pointer self_;
};

} // namespace rapid::detail
