#include "actors/patterns/links/link_session.hpp"

#include <unordered_set>

#include "actors/patterns/pattern_actor.hpp"
#include "messages/link_codec.hpp"

namespace rapid::detail {

namespace {

constexpr std::chrono::minutes idle_session_life{1};
constexpr std::size_t max_link_targets = 65536;

class link_session final : public pattern_actor {
public:
  link_session(caf::actor_config& config, pattern_context_ptr shared, std::uint64_t token,
               directory_ptr own, caf::actor_addr port)
      : pattern_actor(config, std::move(shared)), token_(token), own_(std::move(own)),
        port_(std::move(port)) {}

  const char* name() const override { return "rapid.link_session"; }

private:
  caf::behavior begin() override {
    note_load(0);
    drop_link();
    return {
        [this](const frame_arrived& in) {
          if (auto whole = decode_frame(in.bytes))
            take_frame(in.from, *whole);
          else
            shared().count(counter::dropped_malformed);
          flush_soon();
        },
        [this](outcome_batch& batch) {
          for (auto& each : batch.outcomes)
            send_back(std::move(each));
          flush_soon();
        },
        on_flush(),
        [this](const directory_ptr& latest) { follow_view(latest); },
        [this](close_session) {
          is_closing_ = true;
          closed_ = make_response_promise();
          flush_soon();
          return caf::delegated<void>{};
        },
        on_wake([this] {
          if (!link_ && now() >= idle_at_)
            tell(caf::actor_cast<caf::actor>(port_), session_idle{token_});
          else if (!link_)
            wake_at(idle_at_);
        }),
    };
  }

  void end() override {
    link_ = nullptr;
    own_ = nullptr;
    closed_ = {};
  }

  void note_down(const caf::actor_addr& who, const caf::error&) override {
    if (who == link_)
      drop_link();
  }

  void drop_link() {
    link_ = nullptr;
    out_ = {};
    wake_at(idle_at_ = now() + idle_session_life);
  }

  void reset(const caf::actor& to, std::uint64_t serial, std::string cause) {
    if (serial >= serial_)
      drop_link();
    shared().carrier->send(
        *this, to, token_,
        encode_frame({.type = frame::kind::reset, .serial = serial, .cause = std::move(cause)}));
  }

  void follow_view(const directory_ptr& latest) {
    auto before = std::exchange(own_, latest);
    if (!link_)
      return;
    if (before->self != own_->self)
      return reset(caf::actor{link_}, serial_, "it has lost its place in the view");
    if (before->view.find(peer_) != nullptr && own_->view.find(peer_) == nullptr
        && std::ranges::count(own_->left, peer_) == 0) {
      shared().carrier->hang_up(link_);
      return drop_link();
    }
    if (before->offers != own_->offers) {
      tell_offers();
      flush_soon();
    }
  }

  void tell_offers() {
    out_.offers.emplace();
    for (const auto& [entry, each] : *own_->offers)
      if (each.plain)
        out_.offers->emplace(entry, each.interface);
  }

  void take_frame(const caf::actor& from, frame& whole) {
    if (whole.serial < serial_)
      return;
    if (whole.type == frame::kind::open && whole.serial > serial_)
      return open(from, whole);
    if (!link_ || whole.serial != serial_)
      return reset(from, whole.serial, "it has lost the connection");
    if (whole.type != frame::kind::data)
      return;
    std::ranges::move(whole.targets, std::back_inserter(targets_));
    auto is_known = [this](const frame::call& x) { return x.target < targets_.size(); };
    if (whole.sequence != ++received_ || targets_.size() > max_link_targets
        || !std::ranges::all_of(whole.calls, is_known))
      return reset(from, serial_, "CAF has changed connections, and lost a message");
    is_pinged_ = is_pinged_ || whole.calls.empty();
    for (auto first = whole.calls.begin(); first != whole.calls.end();) {
      auto last = std::find_if(first, whole.calls.end(),
                               [&](const frame::call& x) { return x.target != first->target; });
      hand_on(targets_[first->target], {first, last});
      first = last;
    }
  }

  void open(const caf::actor& from, const frame& greeting) {
    serial_ = greeting.serial;
    if (greeting.to != own_->self)
      return reset(from, serial_,
                   own_->self ? "another member answers on its port; it has restarted, or the two "
                                "have one CAF node id, which rapid::configure prevents"
                              : "it has no view");
    drop_link();
    link_ = from;
    peer_ = greeting.from;
    sent_ = received_ = 0;
    has_told_closed_ = false;
    targets_.clear();
    shared().carrier->watch(*this, link_, times().link_patience());
    tell_offers();
  }

  std::optional<outcome> refusal_of(const call_target& target, const offer* found) const {
    if (is_closing_ && !target.is_own)
      return outcome{0, fate::unsent, "its member is leaving"};
    if (found == nullptr)
      return outcome{0, fate::unknown_name, "its member has nothing of that name"};
    if (!fits(found->interface, target.interface))
      return outcome{0, fate::wrong_type, "its actor does not have this handle's interface"};
    return std::nullopt;
  }

  void hand_on(const call_target& target, std::span<frame::call> calls) {
    const auto* found = own_->find_offer(target.entry);
    auto refusal = refusal_of(target, found);
    call_batch batch{this, nullptr, target.is_own};
    batch.calls.reserve(calls.size());
    for (auto& each : calls) {
      if (refusal) {
        send_back({each.number, refusal->end, refusal->why});
      } else if (auto content = shared().carrier->unpack(each.content, link_)) {
        if (!target.is_own)
          open_.insert(each.number);
        batch.calls.push_back({each.number,
                               std::move(each.key),
                               std::move(*content),
                               each.deadline,
                               {own_->incarnation, each.epoch}});
      } else {
        send_back({each.number, fate::wrong_type, describe(content.error())});
      }
    }
    note_load(open_.size());
    if (auto count = batch.calls.size(); count > 0)
      post(found->callee, std::move(batch), count);
  }

  void send_back(outcome result) {
    open_.erase(result.number);
    if (!link_)
      return;
    if (result.end != fate::answered)
      out_.outcomes.push_back({result.number, result.end, std::move(result.why), result.epoch});
    else if (auto bytes = shared().carrier->pack(result.content))
      out_.outcomes.push_back({result.number, fate::answered, std::move(*bytes)});
    else
      out_.outcomes.push_back(
          {result.number, fate::wrong_type, "it has answered, but " + describe(bytes.error())});
  }

  void flush() override {
    auto is_closed = is_closing_ && open_.empty();
    out_.is_closed = is_closed && link_ && !std::exchange(has_told_closed_, true);
    auto is_pinged = std::exchange(is_pinged_, false);
    if (link_ && (is_pinged || !out_.outcomes.empty() || out_.offers || out_.is_closed)) {
      out_.serial = serial_;
      out_.sequence = ++sent_;
      out_.clock = now();
      shared().carrier->send(*this, link_, token_, encode_frame(std::exchange(out_, {})));
    }
    if (is_closed && closed_.pending())
      std::exchange(closed_, {}).deliver(caf::unit);
    note_load(open_.size());
  }

  std::uint64_t token_;
  directory_ptr own_;
  caf::actor_addr port_;
  caf::actor link_; // Null while there is no connection.
  member_id peer_;
  std::uint64_t serial_ = 0;
  std::uint64_t sent_ = 0;
  std::uint64_t received_ = 0;
  std::vector<call_target> targets_;
  std::unordered_set<std::uint64_t> open_; // The application's calls that have no outcome yet.
  frame out_;
  instant idle_at_{};
  bool is_pinged_ = false;
  bool is_closing_ = false;
  bool has_told_closed_ = false;
  caf::response_promise closed_;
};

} // namespace

caf::actor spawn_link_session(const pattern_context_ptr& shared, std::uint64_t token,
                              directory_ptr own, const caf::actor& port) {
  return shared->system().spawn<link_session>(shared, token, std::move(own), port.address());
}

} // namespace rapid::detail
