#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace rapid::detail {

/// A map from keys to values, for up to millions. Its entries lie side by side, so that a pass over
/// all of them, which each change of placement takes, does not wait for memory at every step as in
/// `std::unordered_map`. They stay where they are until they are erased.
template <class Value>
class key_table {
public:
  using entry = std::pair<const std::string, Value>;

  std::size_t size() const noexcept { return size_; }
  bool empty() const noexcept { return size_ == 0; }
  bool contains(std::string_view key) const { return find(key) != nullptr; }

  const entry* find(std::string_view key) const {
    auto place = index_[search(key)].place;
    return place == vacant ? nullptr : &*entry_at(place);
  }

  entry* find(std::string_view key) { return const_cast<entry*>(std::as_const(*this).find(key)); }

  /// Returns the key's entry, and whether that is new.
  std::pair<entry*, bool> try_emplace(const std::string& key, Value value) {
    if (2 * size_ >= index_.size())
      grow();
    auto& found = index_[search(key)];
    if (found.place != vacant)
      return {&*entry_at(found.place), false};
    if (free_.empty())
      add_block();
    found = {hash_of(key), free_.back()};
    free_.pop_back();
    ++size_;
    return {&entry_at(found.place).emplace(key, std::move(value)), true};
  }

  void erase(std::string_view key) {
    auto gap = search(key);
    if (index_[gap].place == vacant)
      return;
    free_.push_back(index_[gap].place);
    entry_at(index_[gap].place).reset();
    --size_;
    // Each later slot moves up, unless its search begins after the gap.
    for (auto next = wrap(gap + 1); index_[next].place != vacant; next = wrap(next + 1))
      if (wrap(next - index_[next].hash) >= wrap(next - gap))
        index_[std::exchange(gap, next)] = index_[next];
    index_[gap] = {};
  }

  /// `visit` must neither add nor erase.
  template <class Visit>
  void for_each(Visit visit) {
    for (auto& block : blocks_)
      for (auto& each : block)
        if (each)
          visit(*each);
  }

  template <class Visit>
  void for_each(Visit visit) const {
    const_cast<key_table*>(this)->for_each([&](const entry& each) { visit(each); });
  }

private:
  static constexpr std::uint32_t vacant = ~std::uint32_t{0};
  static constexpr std::uint32_t block_size = 128;

  struct slot {
    std::uint32_t hash = 0;
    std::uint32_t place = vacant;
  };

  static std::uint32_t hash_of(std::string_view key) {
    return static_cast<std::uint32_t>(std::hash<std::string_view>{}(key));
  }

  std::size_t wrap(std::size_t position) const { return position & (index_.size() - 1); }

  auto& entry_at(std::uint32_t place) { return blocks_[place / block_size][place % block_size]; }
  auto& entry_at(std::uint32_t place) const {
    return blocks_[place / block_size][place % block_size];
  }

  /// The key's slot, or else the vacant one where it belongs.
  std::size_t search(std::string_view key) const {
    auto hash = hash_of(key);
    auto at = wrap(hash);
    while (index_[at].place != vacant
           && (index_[at].hash != hash || entry_at(index_[at].place)->first != key))
      at = wrap(at + 1);
    return at;
  }

  void add_block() {
    auto first = static_cast<std::uint32_t>(blocks_.size()) * block_size;
    blocks_.emplace_back(block_size);
    for (auto place = first + block_size; place > first;)
      free_.push_back(--place);
  }

  void grow() {
    for (const auto& each : std::exchange(index_, std::vector<slot>(2 * index_.size()))) {
      if (each.place == vacant)
        continue;
      auto at = wrap(each.hash);
      while (index_[at].place != vacant)
        at = wrap(at + 1);
      index_[at] = each;
    }
  }

  std::vector<slot> index_ = std::vector<slot>(8); // Open addressing. Its size is a power of two.
  std::vector<std::vector<std::optional<entry>>> blocks_;
  std::vector<std::uint32_t> free_;
  std::size_t size_ = 0;
};

} // namespace rapid::detail
