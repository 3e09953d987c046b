#include "consensus/state/store_batching.hpp"

#include "topology/attributes.hpp"

namespace rapid::detail {

void store_batching::on(const load_wanted& wish) {
  auto [each, is_new] = rows_.try_emplace(wish.key, row{random()});
  RAPID_INVARIANT(is_new);
  advance(*each);
}

void store_batching::on(const save_wanted& wish) {
  auto each = rows_.find(wish.key);
  RAPID_INVARIANT(each != rows_.end() && !each->second.is_unloading);
  if (each->second.now == row::phase::failed)
    return;
  each->second.unsent = std::make_unique<save_wanted>(wish);
  advance(*each);
}

void store_batching::on(const unload_wanted& wish) {
  auto each = rows_.find(wish.key);
  RAPID_INVARIANT(each != rows_.end());
  each->second.is_unloading = true;
  advance(*each);
}

/// Queues the row if it needs the store, and forgets it if its instance is done.
void store_batching::advance(entry& each) {
  auto& [key, own] = each;
  if (own.is_busy)
    return;
  // A key that was only asked about leaves no row behind.
  if (own.now == row::phase::owned && own.is_unloading && own.is_empty && !own.unsent)
    own.now = row::phase::deleting;
  if (own.now == row::phase::claiming || own.now == row::phase::deleting || own.unsent) {
    own.is_busy = true;
    queue_.push_back(&each);
  } else if (own.is_unloading) {
    tell(state_unloaded{key});
    rows_.erase(rows_.find(key));
  }
}

void store_batching::on(const batch_complete&) {
  if (is<stuck>(phase_))
    fail_queued(silence());
  if (!is<idle>(phase_) || queue_.empty())
    return;
  committing sent{now()};
  patterns::store::transaction work{collection_};
  for (std::size_t rows = 0, bytes = 0;
       !queue_.empty() && rows < max_rows && bytes < max_batch_bytes; ++rows, queue_.pop_front()) {
    auto& [key, own] = *queue_.front();
    bytes += key.size();
    if (own.now == row::phase::claiming) {
      work.claims.push_back({key, own.owner});
      sent.claims.push_back({queue_.front()});
    } else if (auto save = std::move(own.unsent)) {
      bytes += save->what.bytes.size();
      own.is_empty = save->what.bytes.empty();
      work.writes.push_back({key, own.owner, std::move(save->what.bytes), save->what.due});
      sent.writes.push_back({queue_.front(), save->number});
    } else {
      work.writes.push_back({key, own.owner});
      sent.writes.push_back({queue_.front()});
    }
  }
  phase_ = std::move(sent);
  count(counter::store_transactions);
  wake_at(now() + timeout_);
  tell(commit_wanted{std::move(work)});
}

void store_batching::on(const commit_ended& result) {
  auto before = std::exchange(phase_, idle{});
  RAPID_INVARIANT(!is<idle>(before));
  const auto* sent = std::get_if<committing>(&before);
  if (sent == nullptr)
    return;
  if (!result.failure && result.work.claims.size() == sent->claims.size()
      && result.work.writes.size() == sent->writes.size())
    return take_results(*sent, result.work);
  auto cause = "the store has failed: " + result.failure.value_or("it has changed its work's size");
  // After a slow failure, those that wait have waited long enough.
  if (now() - sent->since >= timeout_ / 2)
    fail_queued(cause);
  fail_sent(*sent, cause);
}

void store_batching::take_results(const committing& sent,
                                  const patterns::store::transaction& work) {
  if (std::exchange(is_failing_, false))
    log(severity::info, "the store of " + printable(collection_) + " works again", "store back");
  for (std::size_t i = 0; i < sent.claims.size(); ++i) {
    auto& [key, own] = *sent.claims[i].which;
    own.now = row::phase::owned;
    own.is_busy = false;
    own.is_empty = work.claims[i].value.empty();
    tell(state_loaded{key, work.claims[i].value});
    advance(*sent.claims[i].which);
  }
  count(counter::states_loaded, sent.claims.size());
  std::size_t saved = 0;
  for (std::size_t i = 0; i < sent.writes.size(); ++i) {
    auto& [key, own] = *sent.writes[i].which;
    if (own.now == row::phase::deleting) {
      fail(*sent.writes[i].which, {});
    } else if (work.writes[i].is_accepted) {
      ++saved;
      own.is_busy = false;
      tell(state_saved{key, sent.writes[i].number});
      advance(*sent.writes[i].which);
    } else {
      count(counter::saves_refused);
      log(severity::warn,
          "the store has refused a save of " + printable(key) + " in " + printable(collection_)
              + ", since another instance has taken that key",
          "save refused");
      fail(*sent.writes[i].which, "another instance has taken its place");
    }
  }
  count(counter::states_saved, saved);
}

void store_batching::on(const wake&) {
  const auto* sent = std::get_if<committing>(&phase_);
  if (sent == nullptr)
    return;
  if (now() < sent->since + timeout_)
    return wake_at(sent->since + timeout_);
  auto before = std::exchange(phase_, stuck{});
  fail_queued(silence());
  fail_sent(std::get<committing>(before), silence());
}

std::string store_batching::silence() const {
  return "the store has not answered within "
         + std::to_string(timeout_ / std::chrono::milliseconds{1}) + " ms";
}

/// Ends all dealings with the row. Nobody waits for its deletion, so that is not told.
void store_batching::fail(entry& each, const std::string& cause) {
  auto& [key, own] = each;
  auto before = std::exchange(own.now, row::phase::failed);
  if (before == row::phase::owned)
    count(counter::saves_failed);
  if (before != row::phase::deleting)
    tell(state_failed{key, cause});
  own.unsent = nullptr;
  own.is_busy = false;
  advance(each);
}

void store_batching::fail_sent(const committing& sent, const std::string& cause) {
  is_failing_ = true;
  count(counter::store_failures);
  log(severity::error, "cannot load or save " + printable(collection_) + ": " + printable(cause),
      "store failed");
  for (const auto* rows : {&sent.claims, &sent.writes})
    for (const auto& each : *rows)
      fail(*each.which, cause);
}

void store_batching::fail_queued(const std::string& cause) {
  for (auto* each : std::exchange(queue_, {}))
    fail(*each, cause);
}

} // namespace rapid::detail
