#include "actors/patterns/calling/proxy.hpp"

#include "actors/runtime/joint_wakeup.hpp"
#include "topology/attributes.hpp"

namespace rapid::detail {

namespace {

errc cause_of(fate end) {
  switch (end) {
    case fate::wrong_type:
      return errc::wrong_type;
    case fate::overflow:
      return errc::overflow;
    case fate::expired:
      return errc::timed_out;
    default:
      return errc::unreachable;
  }
}

/// So that the other member works on the first calls of a crowd while this one takes the rest.
constexpr std::uint64_t max_gathered_calls = 64;

/// So that it can be added to any instant.
constexpr std::chrono::years longest_timeout{10};

} // namespace

proxy::proxy(caf::actor_config& config, link_pool_ptr links, proxy_task task)
    : pattern_actor(config, links->shared), links_(std::move(links)), task_(std::move(task)),
      target_(shared().intern(task_.target)), own_(std::make_shared<const directory>()) {
  auto& timeout = task_.options.timeout;
  timeout =
      std::min<duration>(timeout > duration{} ? timeout : shared().limits.timeout, longest_timeout);
}

caf::behavior proxy::begin() {
  follow_the_directory(wants_peers());
  note_load(0);
  on_other([this](caf::message content) {
    take_message(std::move(content));
    last_call_ % max_gathered_calls == 0 ? flush() : flush_soon();
  });
  return {
      [this](outcome_batch& batch) {
        for (const joint_wakeup senders{*this}; auto& each : batch.outcomes)
          take_outcome(batch.from, each);
        flush_soon();
      },
      on_flush(),
      [this](const directory_ptr& latest) { take_directory(latest); },
      on_wake([this] {
        expire();
        if (retry_at_ && now() >= *retry_at_) {
          retry_at_.reset();
          retry();
        }
        flush_soon();
      }),
  };
}

void proxy::end() {
  shared().count(counter::calls_ended, calls_.size());
  for (auto& [number, each] : std::exchange(calls_, {}))
    each.sender.deliver(failure(errc::wrong_state, "this member has left"));
  unsent_.clear();
  ways_.clear();
  own_ = nullptr;
  task_.options = {};
}

void proxy::take_directory(const directory_ptr& latest) {
  // What is gathered was routed by the last view, and goes where that said.
  flush();
  auto before = std::exchange(own_, latest);
  for (auto each = ways_.begin(); each != ways_.end();) {
    each->second.callee = nullptr;
    each = each->second.load == 0 ? ways_.erase(each) : std::next(each);
  }
  follow(*before);
  retry();
  flush_soon();
}

void proxy::take_message(caf::message content) {
  shared().count(counter::calls_made);
  std::optional<std::string> key{std::in_place};
  std::string problem;
  try {
    if (task_.by_key)
      key = task_.options.key(content);
  } catch (const std::exception& thrown) {
    key.reset();
    problem = std::string{"the key function threw: "} + thrown.what();
  }
  auto& each = *calls_.emplace_hint(calls_.end(), ++last_call_,
                                    pending{make_response_promise(), std::move(content),
                                            key.value_or(""), now() + task_.options.timeout});
  if (key)
    return route(each);
  fail(each, errc::wrong_type,
       problem.empty() ? "the message has no key: that is a std::string, an integer, or a struct "
                         "for which the proxy has a key function"
                       : problem);
}

proxy::sending proxy::send_to(call_entry& each, const member& who) {
  auto id = who.id() == own_->self ? member_id{} : who.id();
  auto& to = ways_[id];
  if (!to.callee)
    to.callee = links_->callee_on(who.id(), target_->entry, *own_);
  if (!to.callee)
    return sending::no_way;
  auto& [number, own] = each;
  if (to.load >= shared().limits.max_pending) {
    own.result = failure(errc::overflow, std::to_string(to.load) + " messages are under way to "
                                             + printable(who.name()));
    return sending::full;
  }
  ++to.load;
  under_way_ += own.waits_for.empty() ? 1 : 0;
  own.waits_for.push_back(id);
  own.incarnation = own_->incarnation;
  if (to.unsent.empty())
    unsent_.push_back(&to);
  to.unsent.push_back({number, own.key, own.content, own.deadline, own_->stamp()});
  return sending::done;
}

void proxy::flush() {
  note_load(calls_.size());
  for (auto* to : unsent_) {
    auto count = to->unsent.size();
    post(to->callee, call_batch{this, target_, false, std::exchange(to->unsent, {})}, count);
    to->unsent.reserve(std::min<std::size_t>(count, 64));
  }
  unsent_.clear();
  if (!calls_.empty())
    wake_at(std::min(calls_.begin()->second.deadline, retry_at_.value_or(instant::max())));
}

bool proxy::hold(call_entry& each, std::string why) {
  if (auto held = calls_.size() - under_way_; held > shared().limits.max_pending) {
    fail(each, errc::overflow, std::to_string(held - 1) + " messages are waiting, since " + why);
    return false;
  }
  each.second.why = std::move(why);
  // Soon at first, and less often as the wait goes on.
  auto waited = now() - (each.second.deadline - task_.options.timeout);
  auto due = now() + std::min<duration>(std::chrono::milliseconds{20} + waited / 8, sweep_gap / 2);
  retry_at_ = std::min(retry_at_.value_or(due), due);
  return true;
}

bool proxy::is_nameless_for(pending& each, duration patience) {
  each.nameless_since = each.nameless_since.value_or(now());
  return now() - *each.nameless_since >= patience;
}

void proxy::take_outcome(const member_id& from, outcome& result) {
  auto found = calls_.find(result.number);
  if (found == calls_.end())
    return;
  auto& own = found->second;
  auto place = std::find(own.waits_for.begin(), own.waits_for.end(), from);
  RAPID_INVARIANT(place != own.waits_for.end());
  auto is_undelivered =
      result.end == fate::moved || result.end == fate::unsent || result.end == fate::unknown_name;
  if (!is_undelivered && error_in(own.result) == nullptr)
    own.result = result.end == fate::answered ? std::move(result.content)
                                              : failure(cause_of(result.end), result.why);
  own.was_delivered = own.was_delivered || !is_undelivered;
  // A call to all is over once it has reached some: those that turn it back are leaving.
  if (own.waits_for.size() == 1 && (own.was_delivered || error_in(own.result) != nullptr))
    return finish(*found, std::move(own.result));
  own.waits_for.erase(place);
  --ways_.at(from).load;
  if (!own.waits_for.empty())
    return;
  --under_way_;
  shared().count(counter::calls_moved);
  result.epoch = own.incarnation == own_->incarnation ? result.epoch : 0;
  take_back(*found, result);
}

void proxy::expire() {
  for (auto at = now(); !calls_.empty() && at >= calls_.begin()->second.deadline;) {
    const auto& own = calls_.begin()->second;
    auto why = own.why;
    if (!own.waits_for.empty()) {
      const auto* who = own_->view.find(own.waits_for.front() ? own.waits_for.front() : own_->self);
      why = "no answer came" + (who == nullptr ? "" : " from " + printable(who->name()));
    }
    fail(*calls_.begin(), errc::timed_out, why);
  }
}

caf::message proxy::failure(errc cause, const std::string& why) {
  auto text = "cannot reach '" + task_.name + "': " + why;
  if (cause == errc::overflow) {
    shared().count(counter::calls_overflowed);
    shared().log(severity::warn, text, "call overflowed");
  } else if (cause == errc::timed_out) {
    shared().count(counter::calls_timed_out);
    shared().log(severity::warn, text, "call timed out");
  } else if (cause == errc::unreachable) {
    shared().count(counter::calls_unreachable);
    shared().log(severity::warn, text, "call unreachable");
  } else if (cause != errc::wrong_state) {
    shared().log(severity::warn, text, "call mistaken");
  }
  return caf::make_message(make_error(cause, std::move(text)));
}

void proxy::fail(call_entry& each, errc cause, const std::string& why) {
  finish(each, failure(cause, why));
}

void proxy::finish(call_entry& each, caf::message result) {
  auto ended = calls_.extract(each.first);
  auto& own = ended.mapped();
  for (const auto& id : own.waits_for)
    --ways_.at(id).load;
  under_way_ -= own.waits_for.empty() ? 0 : 1;
  shared().count(counter::calls_ended);
  fulfil(std::move(own.sender), std::move(result));
  note_end(ended.key(), own, !own.waits_for.empty());
}

} // namespace rapid::detail
