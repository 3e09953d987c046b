#include "actors/patterns/links/link_base.hpp"

#include "actors/runtime/link_messages.hpp"
#include "topology/attributes.hpp"

namespace rapid::detail {

namespace {

/// What a call costs beside its key and content, so that empty ones are bounded too.
constexpr std::size_t call_overhead = 128;

/// So that the peer can begin with the first calls of a burst.
constexpr std::size_t max_frame_bytes = std::size_t{64} << 10U;

/// For how long a link outlives its peer's removal: for a leaver's last answers, and for proxies
/// that have not heard of it yet.
constexpr std::chrono::seconds removal_grace{10};

/// An idle link pings so often, to keep its reading of the peer's clock fresh.
constexpr duration idle_ping_gap = std::chrono::seconds{50};

std::optional<std::string> wire_clash_with(const member& peer) {
  auto tag = peer.tags().find(wire_tag);
  auto theirs = tag == peer.tags().end() ? std::string_view{} : tag->second;
  if (theirs == own_wire)
    return std::nullopt;
  auto name = [](std::string_view wire) { return wire.empty() ? "0.17" : printable(wire); };
  return "it runs CAF " + name(theirs) + " and this process CAF " + name(own_wire)
         + ", whose wire formats differ; build all that use the patterns on one of them";
}

} // namespace

link_base::link_base(caf::actor_config& config, pattern_context_ptr own, link_task task)
    : answering_actor(config, std::move(own), task.peer.id()), task_(std::move(task)),
      peer_name_(printable(task_.peer.name())),
      life_(make_environment(), peer_name_, task_.yields) {}

caf::behavior link_base::begin() {
  wire_life();
  feed(life_, started{});
  note_load(0);
  return caf::message_handler{
      [this](call_batch& batch) { take_calls(batch); },
      on_flush(),
      [this](dialed& result) {
        if (is_removed() || is_up())
          return;
        if (!result.port)
          return lose_connection(result.cause);
        connect_to(std::move(result.port));
        feed(life_, connection_made{});
      },
      [this](const peer_removed& news) { note_removal(news.has_left); },
      on_wake([this] { tend(); }),
  }
      .or_else(listen());
}

void link_base::end() {
  carried_.clear();
  queued_.clear();
  remote_ = nullptr;
}

void link_base::wire_life() {
  wiring()
      .call<dial_wanted>([this](auto) {
        const auto& peer = task_.peer;
        if (auto clash = wire_clash_with(peer))
          return tell(caf::actor{this}, dialed{nullptr, *clash});
        shared().carrier->dial(peer.address(), peer.tags().find(port_tag)->second, this);
      })
      .call<open_wanted>([this](auto) { greet(std::exchange(has_greeted_, true)); })
      .call<hang_up_wanted>([this](const hang_up_wanted& order) {
        if (remote_)
          shared().carrier->hang_up(remote_);
        tell(caf::actor{this}, dialed{nullptr, order.cause});
      })
      .call<link_changed>([this](const link_changed& news) {
        static_cast<link_changed&>(state_) = news;
        report();
      })
      .call<link_hopeless>([this](const link_hopeless& news) {
        settle_if([](const carried&) { return true; }, fate::unreachable,
                  "there is no link to " + peer_name_ + ": " + news.cause);
      });
}

void link_base::connect_to(caf::actor peer) {
  remote_ = std::move(peer);
  shared().carrier->watch(*this, remote_, times().link_patience());
}

void link_base::report() {
  auto told = state_;
  if (is_closed_)
    told = {{link_state::down, "it is leaving"}, nullptr};
  shared().tell_keeper(peer_changed{task_.incarnation, task_.peer.id(), std::move(told)});
}

void link_base::note_offers(interface_map offers) {
  state_.offers = std::make_shared<const interface_map>(std::move(offers));
  is_up() ? report() : feed(life_, link_opened{});
  wake_at(now() + idle_ping_gap);
}

void link_base::note_down(const caf::actor_addr& who, const caf::error&) {
  if (who == remote_)
    lose_connection("the connection has ended, or its bytes go unacknowledged");
}

void link_base::lose_connection(const std::string& cause) {
  remote_ = nullptr;
  state_.offers = nullptr;
  has_greeted_ = false;
  forget_connection();
  settle_if(std::mem_fn(&carried::is_sent), fate::unreachable,
            "the link to " + peer_name_ + " was lost, and it may or may not have got the message");
  if (!is_removed())
    feed(life_, connection_lost{cause, is_closed_});
  flush_soon();
}

void link_base::note_closed() {
  if (std::exchange(is_closed_, true))
    return;
  settle_if([](const carried& x) { return !x.is_own; }, fate::unsent, peer_name_ + " is leaving");
  report();
}

void link_base::note_removal(bool has_left) {
  wake_at(end_at_ = now() + removal_grace);
  settle_if([](const carried& x) { return !x.is_sent; }, fate::unsent, peer_name_ + " is gone");
  if (!has_left) {
    settle_if([](const carried&) { return true; }, fate::unreachable,
              peer_name_ + " is gone, and may or may not have got the message");
    if (remote_)
      shared().carrier->hang_up(std::exchange(remote_, nullptr));
  }
  flush_soon();
}

void link_base::take_calls(call_batch& batch) {
  for (auto& each : batch.calls)
    if (auto refusal = carry(batch, each))
      answer(batch.reply_to, std::move(*refusal));
  wake_at(now() + sweep_gap);
  flush_soon();
}

std::optional<outcome> link_base::carry(const call_batch& batch, call& each) {
  if (is_removed() || (is_closed_ && !batch.is_own))
    return outcome{each.number, fate::unsent, peer_name_ + " is leaving, or gone"};
  auto bytes = shared().carrier->pack(each.content);
  if (!bytes)
    return outcome{each.number, fate::wrong_type, describe(bytes.error())};
  auto cost = bytes->size() + each.key.size() + call_overhead;
  if (bytes_ + cost > shared().limits.max_link_bytes)
    return outcome{each.number, fate::overflow,
                   std::to_string(bytes_) + " bytes are under way to " + peer_name_
                       + ", and max_link_bytes has no room for " + std::to_string(cost) + " more"};
  bytes_ += cost;
  carried_.emplace_hint(carried_.end(), ++last_number_,
                        carried{batch.reply_to, each.number, each.deadline, cost, batch.is_own});
  queued_.push_back({last_number_, batch.target, std::move(each), std::move(*bytes)});
  return std::nullopt;
}

void link_base::settle(outcome result) {
  auto found = carried_.find(result.number);
  if (found == carried_.end())
    return;
  bytes_ -= found->second.bytes;
  result.number = found->second.number;
  answer(found->second.reply_to, std::move(result));
  carried_.erase(found);
}

template <class Test>
void link_base::settle_if(Test applies, fate end, const std::string& why) {
  for (auto each = carried_.begin(); each != carried_.end();)
    if (auto current = each++; applies(current->second))
      settle({current->first, end, why});
  std::erase_if(queued_, [this](const queued_call& x) { return !carried_.contains(x.number); });
}

void link_base::flush() {
  while (is_up() && remote_ && !queued_.empty()) {
    std::vector<queued_call> calls;
    calls.reserve(std::min<std::size_t>(queued_.size(), max_frame_bytes / call_overhead));
    for (std::size_t bytes = 0; bytes < max_frame_bytes && !queued_.empty(); queued_.pop_front()) {
      auto& record = carried_.at(queued_.front().number);
      record.is_sent = true;
      bytes += record.bytes;
      calls.push_back(std::move(queued_.front()));
    }
    last_sent_ = now();
    transmit(std::move(calls));
  }
  note_load(carried_.size());
  answering_actor::flush();
}

void link_base::tend() {
  if (!is_removed())
    feed(life_, wake{});
  if (now() >= next_sweep_) {
    next_sweep_ = now() + sweep_gap / 2;
    settle_if([at = now()](const carried& x) { return at >= x.deadline; }, fate::expired,
              "no answer came from " + peer_name_);
  }
  // Only bytes that go unacknowledged show that a connection is dead.
  auto ping_gap = carried_.empty() ? idle_ping_gap : times().link_gap();
  if (is_up() && remote_ && now() - last_sent_ >= ping_gap) {
    last_sent_ = now();
    transmit({});
  }
  if (!carried_.empty())
    wake_at(now() + sweep_gap);
  else if (is_up() && remote_)
    wake_at(last_sent_ + idle_ping_gap);
  flush();
  if (is_removed() && now() < *end_at_)
    wake_at(end_at_);
  else if (is_removed() && carried_.empty())
    quit();
}

} // namespace rapid::detail
