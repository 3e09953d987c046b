#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "topology/configuration.hpp"

namespace rapid::detail {

/// A change, and the configuration that it was decided in.
struct decision {
  config_id parent;
  change_ptr change;
};

/// The latest decisions that led to a configuration. A value: copies share the changes.
class history {
public:
  static constexpr std::size_t max_bytes = std::size_t{4} << 20U;

  history() = default;

  /// A history that knows nothing before `now`, and will keep at most `length` decisions.
  history(epoch now, std::size_t length) : first_(now), length_(length) {}

  /// Adds the next decision. Returns how many old ones had to go; the latest never does.
  std::size_t append(decision latest) {
    bytes_ += latest.change->bytes();
    decisions_.push_back(std::move(latest));
    std::size_t dropped = 0;
    for (; decisions_.size() > 1 && (decisions_.size() > length_ || bytes_ > max_bytes);
         ++dropped) {
      bytes_ -= decisions_.front().change->bytes();
      decisions_.erase(decisions_.begin());
      first_ = next(first_);
    }
    return dropped;
  }

  /// The decisions made in `from` and later, unless some are no longer here.
  std::optional<std::span<const decision>> since(epoch from) const {
    if (from < first_ || number(from) - number(first_) > decisions_.size())
      return std::nullopt;
    return std::span{decisions_}.subspan(number(from) - number(first_));
  }

  /// Whether it is certain that no decision since `from` removed `id`.
  bool never_removed(const member_id& id, epoch from) const {
    auto known = since(from);
    return known && std::ranges::none_of(*known, [&](const decision& x) {
             return x.change->removal_of(id) != nullptr;
           });
  }

private:
  epoch first_{};
  std::size_t length_ = 0;
  std::size_t bytes_ = 0;
  std::vector<decision> decisions_;
};

} // namespace rapid::detail
