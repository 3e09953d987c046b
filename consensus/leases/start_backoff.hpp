#pragma once

#include <map>
#include <string>

#include "consensus/protocol/timing.hpp"

namespace rapid::detail {

/// For each key whose instance keeps failing at its start: when to try again.
class start_backoff {
public:
  struct record {
    int failures = 0;
    instant retry_at;
    std::string cause;
  };

  /// Null if nothing keeps the key from starting now.
  const record* obstacle(const std::string& key, instant now) const {
    auto found = records_.find(key);
    return found == records_.end() || now >= found->second.retry_at ? nullptr : &found->second;
  }

  /// The pause doubles with each failure, from 100 ms up to 25.6 s.
  const record& note_failure(const std::string& key, std::string cause, instant now) {
    auto& each = records_[key];
    each.retry_at = now + std::chrono::milliseconds{100 << std::min(each.failures++, 8)};
    each.cause = std::move(cause);
    return each;
  }

  void note_success(const std::string& key) { records_.erase(key); }

  /// Forgets the keys that nobody has asked for since.
  void sweep(instant now) {
    std::erase_if(records_,
                  [&](const auto& x) { return now - x.second.retry_at > std::chrono::minutes{1}; });
  }

private:
  std::map<std::string, record> records_;
};

} // namespace rapid::detail
