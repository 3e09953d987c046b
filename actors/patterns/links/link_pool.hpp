#pragma once

#include "actors/patterns/pattern_context.hpp"

namespace rapid::detail {

/// This process's links, each of which is made when it is first needed. Any thread may use it.
class link_pool {
public:
  explicit link_pool(pattern_context_ptr own) : shared(std::move(own)) {}

  /// Null unless that is another member of the view, and runs the patterns.
  caf::actor to(const member_id& peer);

  /// What takes a `call_batch` for that entry on that member, which may be this one. Or null.
  caf::actor callee_on(const member_id& who, const std::string& entry, const directory& own);

  /// For the directory keeper, before it publishes a view.
  void follow(const directory& latest);

  /// For its end. The links end with it, and leave CAF's connections to the application.
  void close();

  const pattern_context_ptr shared;

private:
  caf::actor find_or_make(const member_id& peer);

  std::mutex mutex_;
  view_seen seen_;
  std::uint64_t incarnation_ = 0;
  std::map<member_id, caf::actor> links_;
};

using link_pool_ptr = std::shared_ptr<link_pool>;

} // namespace rapid::detail
