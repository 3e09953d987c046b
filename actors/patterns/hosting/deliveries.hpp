#pragma once

#include <unordered_map>

#include "actors/patterns/calls.hpp"
#include "actors/runtime/dynamic_actor.hpp"

namespace rapid::detail {

/// The calls that a callee has put into local mailboxes, and that have had no answer yet.
class deliveries {
public:
  struct delivery {
    caf::actor reply_to;
    std::uint64_t number = 0;
    instant deadline;
    caf::actor_id receiver = 0;
  };

  /// `are_instances` says whether the patterns have started the receivers.
  explicit deliveries(bool are_instances) : are_instances_(are_instances) {}

  std::size_t size() const noexcept { return open_.size(); }
  void clear() { open_.clear(); }

  void send(dynamic_actor& self, const caf::actor& reply_to, call& what, const caf::actor& to,
            const backlog& waiting) {
    auto request =
        self.send_request(to, std::move(what.content), waiting, what.deadline, are_instances_);
    open_.emplace(request, delivery{reply_to, what.number, what.deadline, to.id()});
  }

  /// Nothing if that call has ended before.
  std::optional<delivery> take(std::uint64_t request) {
    auto found = open_.extract(request);
    return found ? std::optional{std::move(found.mapped())} : std::nullopt;
  }

  /// In the order in which they were sent.
  template <class Test>
  std::vector<delivery> take_if(Test applies) {
    std::vector<std::uint64_t> requests;
    for (const auto& [request, each] : open_)
      if (applies(each))
        requests.push_back(request);
    std::ranges::sort(requests);
    std::vector<delivery> taken;
    taken.reserve(requests.size());
    for (auto request : requests)
      taken.push_back(*take(request));
    return taken;
  }

  static outcome outcome_of(const delivery& each, caf::message answer) {
    if (backlog::is_expiry(answer))
      return {each.number, fate::expired, "its deadline passed in its actor's mailbox"};
    if (const auto* error = error_in(answer);
        error != nullptr && *error == caf::sec::request_receiver_down)
      return {each.number, fate::unreachable, "its actor has ended"};
    return {each.number, fate::answered, {}, std::move(answer)};
  }

private:
  bool are_instances_;
  std::unordered_map<std::uint64_t, delivery> open_; // By request.
};

} // namespace rapid::detail
