// What a configuration of 10,000 members costs to build, to change and to hold.
#include <malloc.h>

#include <benchmark/benchmark.h>

#include "topology/configuration.hpp"
#include "topology/random_source.hpp"

namespace {

using namespace rapid;
using namespace rapid::detail;

constexpr std::uint32_t cluster_size = 10000;

member numbered_member(std::uint32_t number) {
  random_source random{number};
  const std::array<std::uint8_t, 4> ip{127, 1, static_cast<std::uint8_t>(number >> 8U),
                                       static_cast<std::uint8_t>(number)};
  return {{random.next(), random.next()},
          {ip, 7946},
          "backend-" + std::to_string(number),
          {{"role", "backend"}, {"zone", std::to_string(number % 5)}}};
}

configuration_ptr large_configuration() {
  configuration_data data{{1, 1}, epoch{1}, {1, 1}, {}, {}, {}};
  for (std::uint32_t i = 0; i < cluster_size; ++i)
    data.members.push_back(numbered_member(i));
  return configuration::restore(std::move(data));
}

change_ptr five_in_five_out(const configuration& config) {
  std::vector<member> joins;
  std::vector<removal> removals;
  for (std::uint32_t i = 0; i < 5; ++i) {
    joins.push_back(numbered_member(cluster_size + i));
    removals.push_back({config[1999 * i].id()});
  }
  return make_change(joins, removals);
}

double heap_bytes() {
  auto heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

void build_rings_afresh(benchmark::State& state) {
  auto config = large_configuration();
  while (state.KeepRunning())
    benchmark::DoNotOptimize(rings{config->members(), config->rules().k});
}

/// The memory is that of both configurations, as a member holds them during a change.
void install_a_change_of_ten(benchmark::State& state) {
  auto before = heap_bytes();
  auto config = large_configuration();
  auto change = five_in_five_out(*config);
  auto next = config->apply(*change);
  state.counters["heap_bytes"] = heap_bytes() - before;
  while (state.KeepRunning())
    benchmark::DoNotOptimize(config->apply(*change));
}

BENCHMARK(build_rings_afresh)->Unit(benchmark::kMicrosecond);
BENCHMARK(install_a_change_of_ten)->Unit(benchmark::kMicrosecond);

} // namespace

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
