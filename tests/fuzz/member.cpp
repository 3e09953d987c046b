// A live member gets packets that are well-formed and name its own cluster, but make no sense.
// Their sender is not honest, so views may be anything. No actor may die, and nothing may crash.

#include "apps/sim/simulated_cluster.hpp"
#include "messages/codec.hpp"
#include "tests/fuzz/nonsense.hpp"
#include "topology/invariant.hpp"

using namespace rapid;
using namespace std::chrono_literals;
namespace wire = detail::wire;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  FuzzedDataProvider input{data, size};
  sim::simulated_cluster cluster{1};
  auto members = input.ConsumeIntegralInRange<std::size_t>(1, 4);
  if (input.ConsumeBool())
    cluster.convene(3);
  cluster.launch(members);
  RAPID_INVARIANT(cluster.converge(sim::hosts(0, members)));
  cluster.start(members, {members + 1}); // A joiner whose seed is the fuzzer.
  cluster.time.settle();
  for (int packets = 0; packets < 40 && input.remaining_bytes() > 0; ++packets) {
    test::nonsense make{input, cluster};
    auto head = make.header();
    auto bytes = std::make_shared<const std::string>(wire::encode(head, make.body(head)));
    auto to = make.where();
    cluster.network.carry(head.from, to, bytes,
                          input.ConsumeBool() ? wire::channel::stream : wire::channel::datagram);
    cluster.time.run_for(input.PickValueInArray({1ms, 1ms, 30ms, 300ms}));
  }
  cluster.time.run_for(2s);
  RAPID_INVARIANT(cluster.total(sim::counter::actors_died) == 0);
  return 0;
}
