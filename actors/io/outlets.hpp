#pragma once

#include <any>
#include <functional>

#include "actors/platform/ledger.hpp"
#include "actors/runtime/messaging.hpp"

namespace rapid::detail {

/// Where one machine's notices go, by their type. A notice that has no outlet is dropped: its
/// receiver does not run in this mode.
class outlets {
public:
  /// The compiler checks that `actor` takes these notices. It may be null.
  template <class... Notices, class Handle>
  outlets& to(const Handle& actor) {
    (call<Notices>([actor](Notices& notice) { tell(actor, std::move(notice)); }), ...);
    return *this;
  }

  /// For a notice that the machine's own actor carries out.
  template <class Notice, class Handler>
  outlets& call(Handler handler) {
    set({&typeid(Notice), [handler](std::any& x) { handler(*std::any_cast<Notice>(&x)); }});
    return *this;
  }

  /// Where the machine's state is persisted. Without it, there is nothing to keep.
  outlets& persist_in(std::shared_ptr<detail::ledger> target) {
    ledger_ = std::move(target);
    return *this;
  }

  /// Takes over the outlets of `newer`, and keeps the others.
  void update(const outlets& newer) {
    for (const auto& each : newer.outlets_)
      set(each);
  }

  void deliver(std::any& notice) const {
    for (const auto& each : outlets_)
      if (*each.type == notice.type())
        return each.take(notice);
  }

  detail::ledger* ledger() const noexcept { return ledger_.get(); }

private:
  struct outlet {
    const std::type_info* type;
    std::function<void(std::any&)> take;
  };

  void set(outlet next) {
    std::erase_if(outlets_, [&](const outlet& x) { return *x.type == *next.type; });
    outlets_.push_back(std::move(next));
  }

  std::vector<outlet> outlets_;
  std::shared_ptr<detail::ledger> ledger_;
};

/// An event for an actor that outlives a configuration, with its outlets in the new one.
template <class Event>
struct rewired {
  Event event;
  outlets to;
};

} // namespace rapid::detail
