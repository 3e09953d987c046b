#include "rapid/simulated_store.hpp"

#include <algorithm>
#include <stdexcept>
#include <tuple>

namespace rapid::testing {

std::optional<std::string> simulated_store::value(const std::string& collection,
                                                  const std::string& key) const {
  auto rows = collections_.find(collection);
  if (rows == collections_.end() || !rows->second.contains(key))
    return std::nullopt;
  return rows->second.at(key).value;
}

void simulated_store::set_value(const std::string& collection, const std::string& key,
                                std::string bytes) {
  collections_[collection][key].value = std::move(bytes);
}

/// The standard's distributions differ between libraries, and a seed must replay on all.
bool simulated_store::hits(double rate) {
  return rate > 0 && static_cast<double>(random_() >> 11U) * 0x1p-53 < rate;
}

void simulated_store::commit(transaction& work, deadline) {
  if (faults_.is_down || faults_.is_full || hits(faults_.failure_rate))
    throw std::runtime_error{faults_.is_down   ? "the simulated store is down"
                             : faults_.is_full ? "the simulated store is full"
                                               : "the simulated store has rolled back"};
  auto& rows = collections_[work.collection];
  for (auto& each : work.claims) {
    rows[each.key].owner = each.owner;
    each.value = rows[each.key].value;
  }
  for (auto& each : work.writes) {
    auto found = rows.find(each.key);
    each.is_accepted = found != rows.end() && found->second.owner == each.owner;
    if (each.is_accepted && each.value)
      found->second = {each.owner, *each.value, each.due};
    else if (each.is_accepted)
      rows.erase(found);
  }
  ++transactions_;
  if (hits(faults_.doubt_rate))
    throw std::runtime_error{"the simulated store has lost its answer"};
}

std::vector<patterns::store::due_row> simulated_store::find_due(const due_query& query, deadline) {
  if (faults_.is_down)
    throw std::runtime_error{"the simulated store is down"};
  auto order = [](const due_row& x) { return std::tie(x.due, x.key); };
  std::vector<due_row> found;
  for (const auto& [key, each] : collections_[query.collection])
    if (each.due && *each.due <= query.until
        && (!query.after || std::tie(*each.due, key) > order(*query.after)))
      found.push_back({key, *each.due});
  std::ranges::sort(found, {}, order);
  found.resize(std::min(found.size(), query.limit));
  return found;
}

} // namespace rapid::testing
