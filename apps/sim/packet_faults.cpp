#include "apps/sim/packet_faults.hpp"

#include "messages/codec.hpp"

namespace rapid::sim {
namespace {

using namespace std::chrono_literals;
namespace wire = detail::wire;

template <class Body>
std::size_t kind_of() {
  return wire::body{Body{}}.index();
}

} // namespace

void packet_faults::change_plan() {
  using enum treatment;
  auto& random = cluster_.time.random();
  sides_ = random.next();
  for (auto& each : plan_)
    each = random.pick(std::vector{pass, pass, delay, lose_half, drop_across, drop_across,
                                   drop_some_links, repeat});
  plan_[kind_of<wire::probe>()] = plan_[kind_of<wire::ack>()] = pass;
  // Two decisions can differ only while neither side has heard of the other's.
  if (random.chance(0.6))
    plan_[kind_of<wire::decisions>()] = plan_[kind_of<wire::snapshot>()] =
        random.chance(0.5) ? drop : delay;
  cluster_.note("change the packet faults");
  cluster_.network.set_tap([this](const auto& from, const auto& to, const auto& bytes) {
    return inspect(from, to, bytes);
  });
}

void packet_faults::stage_a_race() {
  change_plan();
  auto& random = cluster_.time.random();
  for (auto& each : plan_)
    each = random.chance(0.8) ? treatment::pass : each;
  plan_[kind_of<wire::alerts>()] = treatment::delay;
  plan_[kind_of<wire::decisions>()] = plan_[kind_of<wire::snapshot>()] = treatment::delay;
}

void packet_faults::crash_a_coordinator() {
  fatal_kind_ = cluster_.time.random().pick(
      std::vector{kind_of<detail::prepare>(), kind_of<detail::promise>(), kind_of<detail::accept>(),
                  kind_of<detail::accepted>(), kind_of<wire::decisions>()});
}

void packet_faults::crash_if_coordinating(std::size_t kind, std::size_t from, std::size_t to) {
  if (kind != fatal_kind_ || cluster_.time.random().chance(0.5))
    return;
  fatal_kind_.reset();
  auto is_answer = kind == kind_of<detail::promise>() || kind == kind_of<detail::accepted>();
  auto victim = is_answer ? to : from;
  cluster_.note("crash the coordinator", {victim});
  cluster_.crash({victim});
}

bool packet_faults::inspect(const address& from, const address& to, const std::string& bytes) {
  auto decoded = wire::decode(bytes);
  const auto* packet = std::get_if<wire::packet>(&decoded);
  if (delivering_ || packet == nullptr)
    return true;
  auto kind = packet->body.index();
  auto side = [this](std::size_t bit) { return (sides_ >> bit % 64 & 1U) != 0; };
  crash_if_coordinating(kind, host_of(from), host_of(to));
  switch (plan_[kind]) {
    case treatment::pass:
      return true;
    case treatment::drop:
      return false;
    case treatment::delay:
      deliver_later(from, to, bytes, 3s);
      return false;
    case treatment::lose_half:
      return cluster_.time.random().chance(0.5);
    case treatment::drop_across:
      return side(host_of(from)) == side(host_of(to));
    case treatment::drop_some_links:
      return side(host_of(from) * 11 + host_of(to) + kind * 5);
    case treatment::repeat:
      deliver_later(from, to, bytes, cluster_.time.random().chance(0.2) ? 30s : 300ms);
      return true;
  }
  return true;
}

void packet_faults::deliver_later(const address& from, const address& to, const std::string& bytes,
                                  duration most) {
  auto via =
      bytes.size() > wire::max_datagram_bytes ? wire::channel::stream : wire::channel::datagram;
  cluster_.time.after(cluster_.time.random().within(most),
                      [=, this, copy = std::make_shared<const std::string>(bytes)] {
                        delivering_ = true;
                        cluster_.network.carry(from, to, copy, via);
                        delivering_ = false;
                      });
}

} // namespace rapid::sim
