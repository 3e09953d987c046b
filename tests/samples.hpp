#pragma once

#include "topology/configuration.hpp"
#include "topology/random_source.hpp"

/// Members and configurations for tests of the pure cores.
namespace rapid::test {

using namespace detail;
using namespace std::chrono_literals;

inline address loopback(std::size_t number) {
  const std::array<std::uint8_t, 4> ip{127, 2, static_cast<std::uint8_t>(number >> 8U),
                                       static_cast<std::uint8_t>(number)};
  return {ip, 7946};
}

/// The same number gives the same member.
inline member sample_member(std::size_t number, std::uint64_t seed = 0) {
  random_source random{seed * 100000 + number};
  return {{random.next(), random.next()}, loopback(number)};
}

/// Members 0 to `size` - 1, at those indices.
inline configuration_ptr sample_configuration(std::size_t size, std::uint64_t seed = 0) {
  configuration_data data{{1, 2}, epoch{1}, {3, 4}, {}, {}, {}, 0};
  for (std::size_t i = 0; i < size; ++i)
    data.members.push_back(sample_member(i, seed));
  return configuration::restore(data);
}

template <class List, class Item>
bool contains(const List& list, const Item& item) {
  return std::find(list.begin(), list.end(), item) != list.end();
}

} // namespace rapid::test
