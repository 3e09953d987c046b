#include "actors/io/effect_runner.hpp"

namespace rapid::detail {

namespace {

template <class... Handlers>
struct one_of : Handlers... {
  using Handlers::operator()...;
};

template <class... Handlers>
one_of(Handlers...) -> one_of<Handlers...>;

} // namespace

environment effect_runner::make_environment() const {
  return {&context_.options, [&source = *context_.platform] { return source.random(); }};
}

void effect_runner::run(effects todo) {
  auto& packets = context_.packets;
  const one_of carry_out{
      [&](const send_packet& x) { packets.send(x.to, x.head, x.body, x.via); },
      [&](const send_probe& x) { packets.probe(x.target, x.nonce, x.purpose, x.via); },
      [&](const set_digest& x) { packets.set_digest(x.head, x.which, x.digest); },
      [&](const stop_confirming& x) { packets.stop_confirming(x.head); },
      [&](const resolve_name& x) {
        packets.resolve(x.name, caf::actor_cast<receiver<resolution>>(self_));
      },
      [&](const examine_seed& x) {
        packets.examine(x.query, caf::actor_cast<receiver<examination>>(self_));
      },
      [&](notify& x) { outlets_.deliver(x.notice); },
      [&](const set_timer& x) { x.replaces ? timer_.wake_only_at(x.due) : timer_.wake_at(x.due); },
      [&](const add_count& x) { context_.count->add(x.which, x.amount); },
      [&](const write_log& x) {
        if (x.topic.empty() || context_.log.may_repeat(x.topic, timer_.now()))
          context_.log.write(x.level, x.text);
      }};
  auto write = [this](const durable_state& state) {
    return outlets_.ledger() == nullptr || outlets_.ledger()->write(state);
  };
  auto retry_at = todo.persist ? timer_.now() + context_.options.times.write_retry() : instant{};
  for (auto& each : write_ahead_.release(std::move(todo), write, retry_at))
    std::visit(carry_out, each);
}

} // namespace rapid::detail
