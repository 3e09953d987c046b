#include "actors/patterns/links/old_link.hpp"

#include "actors/patterns/links/old_entry.hpp"

namespace rapid::detail {

namespace {

class old_link final : public link_base {
public:
  using link_base::link_base;

private:
  caf::message_handler listen() override {
    follow_the_directory();
    return {
        on_old_entry(this, [this](old_entry told) { take_entry(told); }),
        [this](old_entry& told) { take_entry(told); },
        [this](const directory_ptr& latest) {
          auto before = std::exchange(own_, latest);
          // The peer forgets a client after a while, and so tells it of no later offer.
          if (is_up() && shared().is_client())
            greet(false);
          else if (is_up() && (before->offers != own_->offers || before->settled != own_->settled))
            send_entry(this);
        },
        [this](reply& answer) { take_reply(answer); },
    };
  }

  void end() override {
    link_base::end();
    own_ = nullptr;
    offers_.clear();
  }

  /// The peer answers only a sender that is new to it, and may not have noticed that the last
  /// connection has ended. So another actor speaks first.
  void greet(bool) override {
    if (auto other = caf::actor_cast<caf::actor>(shared().keeper); other && has_been_up_)
      send_entry(other);
    send_entry(this);
  }

  void send_entry(const caf::actor& as) {
    if (remote() && own_->self == task().self)
      deliver_as(as, remote(), write_old_entry(task().self, task().peer.id(), *own_));
  }

  void take_entry(old_entry& told) {
    if (told.to != task().self || told.from != task().peer.id())
      return;
    shared().tell_keeper(old_member_settled{told.from, told.settled});
    if (is_removed())
      return;
    if (told.sender != remote())
      connect_to(told.sender);
    if (!is_up())
      send_entry(this);
    has_been_up_ = true;
    offers_ = std::move(told.offers);
    interface_map interfaces;
    for (const auto& [entry, each] : offers_)
      interfaces[entry] = each.interface;
    note_offers(std::move(interfaces));
    flush_soon();
  }

  void forget_connection() override {
    offers_.clear();
    requests_.clear();
  }

  void transmit(std::vector<queued_call> calls) override {
    if (calls.empty()) {
      std::erase_if(requests_, [this](const auto& x) { return !is_waiting_for(x.second); });
      return send_entry(this);
    }
    for (auto& each : calls) {
      auto found = offers_.find(each.target->entry);
      if (now() >= each.what.deadline)
        settle({each.number, fate::expired, "its deadline passed before it could be sent"});
      else if (found == offers_.end())
        settle({each.number, fate::unknown_name, "its member has nothing of that name"});
      else if (!fits(found->second.interface, each.target->interface))
        settle({each.number, fate::wrong_type, "its actor does not have this handle's interface"});
      else if (each.target->entry.starts_with("entities ") && !has_plain_key(each.what))
        settle({each.number, fate::wrong_type,
                "its member runs release 0.1.0, where the key is the first std::string"});
      else
        requests_[send_request(found->second.plain, std::move(each.what.content))] = each.number;
    }
    // Requests whose calls have expired are never answered, or else would have been by now.
    if (requests_.size() > 2 * shared().limits.max_pending + swept_size_) {
      std::erase_if(requests_, [this](const auto& x) { return !is_waiting_for(x.second); });
      swept_size_ = requests_.size();
    }
  }

  static bool has_plain_key(const call& each) {
    for (std::size_t i = 0; i < each.content.size(); ++i)
      if (each.content.match_element<std::string>(i))
        return each.content.get_as<std::string>(i) == each.key;
    return false;
  }

  void take_reply(reply& answer) {
    auto request = requests_.extract(answer.request);
    if (!request)
      return;
    const auto* error = error_in(answer.content);
    if (error != nullptr && is_not_here(*error))
      settle({request.mapped(), fate::unsent, "its instance is moving, or has no lease"});
    else if (error != nullptr && *error == caf::sec::request_receiver_down)
      settle({request.mapped(), fate::unreachable, "its actor has ended, or the connection has"});
    else
      settle({request.mapped(), fate::answered, {}, std::move(answer.content)});
    flush_soon();
  }

  directory_ptr own_ = shared().latest();
  offer_map offers_;
  std::unordered_map<std::uint64_t, std::uint64_t> requests_; // To the numbers of their calls.
  std::size_t swept_size_ = 0;
  bool has_been_up_ = false;
};

} // namespace

caf::actor spawn_old_link(const pattern_context_ptr& shared, link_task task) {
  return shared->system().spawn<old_link>(shared, std::move(task));
}

} // namespace rapid::detail
