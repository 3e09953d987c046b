#include "apps/sim/checked_application.hpp"

#include "actors/runtime/dynamic_actor.hpp"
#include "topology/invariant.hpp"

namespace rapid::sim {

namespace {

using namespace std::chrono_literals;

struct instance_state {
  std::map<std::uint64_t, std::uint64_t> last_of;
  std::map<std::uint64_t, caf::response_promise> promises;
  std::uint64_t last_promise = 0;
};

/// Its timers are its process's, so that a pause and a crash reach them.
caf::behavior work_and_answer(caf::event_based_actor* self, const patterns::instance& own,
                              const std::shared_ptr<detail::simulated_process>& process,
                              const std::shared_ptr<pattern_checker>& check,
                              const checked_application::pace& speed) {
  auto later = [self, process](detail::duration wait, auto... what) {
    process->schedule(process->now() + wait, self->ctrl(), caf::make_message(what...));
  };
  check->note_start(own);
  later(50ms, caf::tick_atom_v);
  self->set_exit_handler([=](const caf::exit_msg&) {
    check->note_work(own);
    auto wait = speed.stop(own.key);
    wait > 0s ? later(wait, caf::close_atom_v) : self->quit();
  });
  auto state = std::make_shared<instance_state>();
  // A promise holds its own actor.
  self->attach_functor([state] { state->promises.clear(); });
  return {
      [=](caf::tick_atom) {
        check->note_work(own);
        later(150ms, caf::tick_atom_v);
      },
      [=](caf::close_atom) {
        check->note_work(own);
        self->quit();
      },
      [=](const std::string&, std::uint64_t sender, std::uint64_t number) {
        check->note_delivery(own, {sender, number}, state->last_of);
        auto promise = self->make_response_promise();
        if (auto wait = speed.answer(); wait > 0s) {
          state->promises[++state->last_promise] = promise;
          later(wait, state->last_promise);
        } else {
          promise.deliver(caf::unit);
        }
        return caf::delegated<void>{};
      },
      [=](std::uint64_t promise) {
        check->note_work(own);
        state->promises.extract(promise).mapped().deliver(caf::unit);
      },
  };
}

/// It sees every answer, where CAF's own requests would drop a second one.
class checked_caller final : public detail::dynamic_actor {
public:
  checked_caller(caf::actor_config& config, std::shared_ptr<detail::clock> source,
                 const patterns::node& node, std::shared_ptr<pattern_checker> check,
                 std::shared_ptr<checked_application::tally> results)
      : dynamic_actor(config, std::move(source)), one_(node.singleton("one", "")),
        many_(node.entities("many", "")), check_(std::move(check)), results_(std::move(results)) {}

  void on_exit() override { one_ = many_ = nullptr; }

protected:
  caf::behavior make_behavior() override {
    return {[this](const std::string& key) {
              const pattern_checker::request next{id(), ++last_};
              check_->note_sent(next);
              numbers_[send_request(key.empty() ? one_ : many_,
                                    caf::make_message(key, next.first, next.second))] = last_;
            },
            [this](const detail::reply& got) {
              const auto* error = detail::error_in(got.content);
              check_->note_answer({id(), numbers_.at(got.request)}, error != nullptr);
              ++(error != nullptr ? results_->failed : results_->answered);
              if (error != nullptr)
                results_->last_error = *error;
            }};
  }

private:
  caf::actor one_;
  caf::actor many_;
  std::shared_ptr<pattern_checker> check_;
  std::shared_ptr<checked_application::tally> results_;
  std::map<std::uint64_t, std::uint64_t> numbers_;
  std::uint64_t last_ = 0;
};

} // namespace

checked_application::checked_application(const membership& member,
                                         std::shared_ptr<detail::simulated_process> process,
                                         std::shared_ptr<pattern_checker> check,
                                         const patterns::options& given)
    : process_(std::move(process)), check_(std::move(check)),
      node_(*patterns::start(member, given)),
      caller_(
          member.actor().home_system().spawn<checked_caller>(process_, node_, check_, results_)) {}

void checked_application::host(const pace& speed) const {
  auto start = [process = process_, check = check_, speed](caf::event_based_actor* self,
                                                           const patterns::instance& own) {
    return work_and_answer(self, own, process, check, speed);
  };
  auto error = node_.host_singleton("one", "", start);
  error = error ? error : node_.host_entities("many", "", speed.idle, start);
  RAPID_INVARIANT(!error);
}

void checked_application::call(const std::string& key) const {
  process_->call([caller = caller_, key] { caf::anon_send(caller, key); });
}

} // namespace rapid::sim
