#include "actors/patterns/links/link.hpp"

#include "actors/runtime/link_messages.hpp"
#include "consensus/links/peer_clock.hpp"
#include "messages/link_codec.hpp"

namespace rapid::detail {

namespace {

class frame_link final : public link_base {
public:
  using link_base::link_base;

private:
  caf::message_handler listen() override {
    return {on_frame([this](std::uint64_t, const std::string& bytes) {
      if (auto whole = decode_frame(bytes))
        take_frame(*whole);
      else
        shared().count(counter::dropped_malformed);
      flush_soon();
    })};
  }

  void greet(bool is_again) override {
    serial_ += is_again ? 0 : 1;
    send_frame({.type = frame::kind::open, .from = task().self, .to = task().peer.id()});
  }

  void forget_connection() override {
    sent_ = received_ = 0;
    targets_.clear();
  }

  void transmit(std::vector<queued_call> calls) override {
    frame whole{.sequence = ++sent_};
    whole.calls.reserve(calls.size());
    for (auto& each : calls) {
      auto [known, is_new] =
          targets_.try_emplace(each.target, static_cast<std::uint32_t>(targets_.size()));
      if (is_new)
        whole.targets.push_back(*each.target);
      whole.calls.push_back({each.number, known->second, std::move(each.what.key),
                             std::move(each.bytes), clock_.convert(each.what.deadline),
                             each.what.routed_by.epoch});
    }
    send_frame(std::move(whole));
  }

  void send_frame(frame whole) {
    whole.serial = serial_;
    shared().carrier->send(*this, remote(), token_, encode_frame(std::move(whole)));
  }

  void take_frame(frame& whole) {
    if (whole.serial != serial_ || !remote())
      return;
    if (whole.type == frame::kind::reset)
      return lose_connection(whole.cause);
    if (whole.sequence != ++received_)
      return lose_connection("CAF has changed connections, and lost a message");
    clock_.note(whole.clock, now());
    if (whole.offers)
      note_offers(std::move(*whole.offers));
    for (auto& each : whole.outcomes)
      settle(read(each));
    if (whole.is_closed)
      note_closed();
  }

  outcome read(frame::outcome& told) {
    if (told.end != fate::answered)
      return {told.number, told.end, std::move(told.content), {}, told.epoch};
    auto content = shared().carrier->unpack(told.content, remote());
    if (!content)
      return {told.number, fate::wrong_type, "it has answered, but " + describe(content.error())};
    return {told.number, fate::answered, {}, std::move(*content)};
  }

  std::uint64_t token_ = make_environment().random();
  std::uint64_t serial_ = 0;
  std::uint64_t sent_ = 0;
  std::uint64_t received_ = 0;
  std::map<const call_target*, std::uint32_t> targets_; // Those that the session has been told.
  peer_clock clock_;
};

} // namespace

caf::actor spawn_link(const pattern_context_ptr& shared, link_task task) {
  return shared->system().spawn<frame_link>(shared, std::move(task));
}

} // namespace rapid::detail
