#include "actors/patterns/proxy.hpp"

#include "actors/patterns/mesh.hpp"
#include "actors/runtime/dynamic_actor.hpp"

namespace rapid::detail {

namespace {

using namespace std::chrono_literals;

/// How long a name may be missing before that is an error. A member that has just started is about
/// to register it.
constexpr auto name_patience = 1s;
constexpr auto sweep_gap = 250ms;
constexpr auto first_retry_gap = 20ms;

class proxy final : public requesting_actor {
public:
  proxy(caf::actor_config& config, caf::actor_addr mesh, proxy_task task, patterns::options limits)
      : requesting_actor(config), mesh_(std::move(mesh)), task_(std::move(task)),
        limits_(std::move(limits)) {}

  const char* name() const override { return "rapid.proxy"; }

  void on_exit() override {
    while (!calls_.empty())
      finish(calls_.begin(), failure(errc::wrong_state, "this member has left"));
    sent_.clear();
    routes_ = {};
  }

protected:
  caf::behavior make_behavior() override {
    on_down(this, [this](const caf::actor_addr&, const caf::error&) { quit(); });
    if (auto mesh = caf::actor_cast<caf::actor>(mesh_))
      monitor(mesh);
    else
      return {};
    on_other([this](caf::message content) {
      take(std::move(content));
      return caf::delegated<caf::message>{};
    });
    return {
        [this](const directory_ptr& latest) { latest->ended ? quit() : follow(latest); },
        [this](reply& answer) { settle(answer.request, std::move(answer.content)); },
        on_wake([this] { sweep(); }),
    };
  }

private:
  struct call {
    caf::response_promise sender;
    caf::message content;
    instant taken_at;
    std::size_t outstanding = 0;
    caf::message result{};
    std::optional<instant> nameless_since{};
    std::string why = "no answer came";
  };

  using call_map = std::map<std::uint64_t, call>;

  struct sent_request {
    std::uint64_t call = 0;
    member to;
  };

  static bool is_error(const caf::message& answer) { return answer.match_elements<caf::error>(); }

  caf::message failure(errc cause, const std::string& why) const {
    return caf::make_message(make_error(cause, "cannot reach '" + task_.name + "': " + why));
  }

  void take(caf::message content) {
    auto each = calls_.emplace_hint(calls_.end(), ++last_call_,
                                    call{make_response_promise(), std::move(content), now()});
    route(each);
    wake_at(now() + sweep_gap);
  }

  void route(call_map::iterator each) {
    auto& own = each->second;
    auto choice = routes_.choose(task_, own.content);
    if (choice.cause == errc::unknown_name)
      own.nameless_since = own.nameless_since.value_or(now());
    if (choice.targets.empty()) {
      auto is_unknown =
          choice.cause == errc::unknown_name && now() - *own.nameless_since >= name_patience;
      if (choice.is_final || is_unknown || task_.quiet)
        return finish(each, failure(choice.cause, choice.why));
      return hold(each, std::move(choice.why));
    }
    for (const auto* target : choice.targets) {
      auto& load = loads_[target->who.id()];
      if (load >= limits_.max_pending) {
        own.result = failure(errc::overflow, std::to_string(load) + " messages are under way to "
                                                 + target->who.name());
        continue;
      }
      ++load;
      ++own.outstanding;
      sent_[send_request(target->actor, own.content)] = {each->first, target->who};
    }
    if (own.outstanding == 0)
      finish(each, own.result);
  }

  void hold(call_map::iterator each, std::string why) {
    if (held_.size() >= limits_.max_pending)
      return finish(each, failure(errc::overflow, std::to_string(held_.size())
                                                      + " messages are waiting, since " + why));
    each->second.why = std::move(why);
    held_.insert(each->first);
  }

  void settle(std::uint64_t request, caf::message answer) {
    auto sent = sent_.extract(request);
    if (!sent)
      return;
    const auto& [number, to] = sent.mapped();
    if (--loads_[to.id()] == 0)
      loads_.erase(to.id());
    auto each = calls_.find(number);
    auto& own = each->second;
    --own.outstanding;
    if (is_error(answer) && is_not_here(answer.get_as<caf::error>(0))) {
      wake_at(
          now()
          + std::min<caf::timespan>(first_retry_gap + (now() - own.taken_at) / 8, sweep_gap / 2));
      return hold(each, "its instance is moving, or " + to.name() + " has no lease");
    }
    if (is_error(answer) && answer.get_as<caf::error>(0) == caf::sec::request_receiver_down)
      answer = failure(errc::unreachable,
                       "its actor on " + to.name() + " has ended, or the connection has");
    if (!is_error(own.result))
      own.result = std::move(answer);
    if (own.outstanding == 0)
      finish(each, own.result);
  }

  void finish(call_map::iterator each, caf::message result) {
    if (auto& sender = each->second.sender; !task_.quiet && !(sender.async() && result.empty()))
      sender.deliver(std::move(result));
    held_.erase(each->first);
    calls_.erase(each);
  }

  template <class Select>
  void give_up(Select why_lost) {
    std::vector<std::pair<std::uint64_t, caf::message>> lost;
    for (const auto& [request, sent] : sent_)
      if (auto answer = why_lost(sent); !answer.empty())
        lost.emplace_back(request, std::move(answer));
    for (auto& [request, answer] : lost)
      settle(request, std::move(answer));
  }

  void follow(const directory_ptr& latest) {
    routes_.update(task_, latest);
    give_up([this](const sent_request& sent) {
      return routes_.has_link_to(sent.to.id())
                 ? caf::message{}
                 : failure(errc::unreachable,
                           sent.to.name() + " is gone, and may or may not have got the message");
    });
    retry();
    // CAF keeps an actor alive once it has sent to another node, so this one must end by itself.
    if (task_.how == proxy_task::kind::lookup && latest->view.find(task_.where) == nullptr
        && sent_.empty())
      system().registry().erase(id());
  }

  void retry() {
    for (auto number : std::exchange(held_, {}))
      route(calls_.find(number));
  }

  void sweep() {
    // One moment for both loops, or a call could end while a request of it is still listed.
    auto is_late = [cutoff = now() - limits_.timeout](const call& own) {
      return own.taken_at <= cutoff;
    };
    if (!calls_.empty() && is_late(calls_.begin()->second)) {
      give_up([&](const sent_request& sent) {
        return is_late(calls_.at(sent.call))
                   ? failure(errc::timed_out, "no answer came from " + sent.to.name())
                   : caf::message{};
      });
      while (!calls_.empty() && is_late(calls_.begin()->second))
        finish(calls_.begin(), failure(errc::timed_out, calls_.begin()->second.why));
    }
    retry();
    if (!calls_.empty())
      wake_at(now() + sweep_gap);
  }

  caf::actor_addr mesh_;
  proxy_task task_;
  patterns::options limits_;
  route_table routes_;
  call_map calls_; // In the order of their coming.
  std::set<std::uint64_t> held_;
  std::map<std::uint64_t, sent_request> sent_;
  std::map<member_id, std::size_t> loads_;
  std::uint64_t last_call_ = 0;
};

} // namespace

caf::actor spawn_proxy(caf::actor_system& system, const caf::actor& mesh, proxy_task task,
                       const patterns::options& limits) {
  auto made = system.spawn<proxy>(mesh.address(), std::move(task), limits);
  tell(mesh, follow_directory{made});
  return made;
}

} // namespace rapid::detail
