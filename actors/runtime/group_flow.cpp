#include "actors/runtime/replay_group.hpp"

#if CAF_MAJOR_VERSION >= 1

namespace rapid::detail {
namespace {

/// Only the flow's actor may touch it, or be the last to let go of it.
class flow_feed final : public caf::ref_counted, public caf::disposable::impl {
public:
  struct parts {
    std::shared_ptr<void> flow;
    replay_group::tap take;
    std::shared_ptr<const replay_group::tap> tap{};
  };

  explicit flow_feed(std::shared_ptr<parts> held) : held_(std::move(held)) {}

  void dispose() override { std::exchange(held_, nullptr); }
  bool disposed() const noexcept override { return held_ == nullptr; }
  void ref_disposable() const noexcept override { ref(); }
  void deref_disposable() const noexcept override { deref(); }

private:
  std::shared_ptr<parts> held_;
};

} // namespace

std::shared_ptr<caf::disposable> feed_flow(caf::scheduled_actor& self, const group_base& source,
                                           std::shared_ptr<void> flow,
                                           std::function<void(const caf::message*)> take) {
  auto held =
      std::make_shared<flow_feed::parts>(flow_feed::parts{std::move(flow), std::move(take)});
  held->tap = std::make_shared<const replay_group::tap>(
      [&self, alive = caf::strong_actor_ptr{self.ctrl()},
       weak = std::weak_ptr{held}](const caf::message* news) {
        self.schedule_fn([weak, copy = news != nullptr ? std::optional{*news} : std::nullopt] {
          if (auto to = weak.lock())
            to->take(copy ? &*copy : nullptr);
        });
      });
  if (auto* group = dynamic_cast<replay_group*>(source.get()))
    group->add_tap(held->tap);
  else
    (*held->tap)(nullptr);
  const caf::disposable feed{caf::intrusive_ptr<caf::disposable::impl>{new flow_feed{held}, false}};
  self.watch(feed);
  return {new caf::disposable{feed}, [](caf::disposable* last) {
            last->dispose();
            delete last;
          }};
}

} // namespace rapid::detail

#endif
