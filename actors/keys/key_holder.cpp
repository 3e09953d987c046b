#include "actors/keys/key_holder.hpp"

#include "actors/io/actor_state.hpp"
#include "actors/io/saved_state.hpp"
#include "consensus/keys/key_edit.hpp"

namespace rapid::detail {

namespace {

using wire::key_action;
using wire::key_problem;

/// The keys that carrying out the order would leave, or nothing if it is not allowed.
std::optional<keyring> keys_after(keyring keys, const wire::key_order& order) {
  auto held = std::ranges::find(keys, order.key);
  if (order.action == key_action::install && held == keys.end())
    keys.push_back(order.key);
  else if (order.action == key_action::use && held != keys.end())
    std::rotate(keys.begin(), held, held + 1);
  else if (order.action == key_action::remove && held != keys.end() && held != keys.begin())
    keys.erase(held);
  else
    return std::nullopt;
  return keys.size() <= max_keys ? std::optional{keys} : std::nullopt;
}

class key_holder_state : public actor_state<key_holder> {
public:
  static constexpr const char* name = "rapid.key_holder";

  key_holder_state(setup start, keyring keys)
      : actor_state(std::move(start)), configured_(options().keys), keys_(std::move(keys)) {}

  behavior make_behavior() {
    return {
        [this](const inbound<wire::key_order>& in) {
          if (!saving_)
            obey(in.head(), in.body());
        },
        [this](const configure_keys& given) {
          wanted_ = given.keys;
          reconfigure();
        },
        [this](const saved& result) {
          finish(result.error);
          reconfigure();
        },
    };
  }

private:
  struct claim {
    wire::header origin;
    std::uint64_t rotation = 0;
    std::uint64_t challenge = 0;
    instant until{};
  };

  void obey(const wire::header& origin, const wire::key_order& order) {
    if (order.action == key_action::claim) {
      if (now() < claim_.until && claim_.origin.from != origin.from)
        return report(origin, order.rotation, key_problem::busy);
      if (now() >= claim_.until || claim_.rotation != order.rotation)
        claim_ = {origin, order.rotation, platform().random(), now() + times().key_claim()};
    } else if (now() < claim_.until && order.rotation == claim_.rotation
               && order.challenge == claim_.challenge) {
      if (auto next = keys_after(keys_, order))
        return change_to(std::move(*next));
      claim_.until = {};
    }
    report(origin, order.rotation, key_problem::none);
  }

  /// Stored keys are overwritten, or they would come back with the old key file.
  void reconfigure() {
    if (saving_ || !wanted_ || configured_ == *wanted_)
      return;
    keys_ = keys_after_edit(fingerprints(configured_), keys_, *wanted_);
    configured_ = *wanted_;
    claim_.until = {};
    packets().use_keys(keys_);
    log().info("the configured keys have changed, and the primary is "
               + fingerprint_text(keys_.front().fingerprint()));
    if (shared_context()->disk)
      save_keys(*shared_context(), configured_, keys_, [](const std::string&) {});
  }

  void change_to(keyring next) {
    saving_ = std::move(next);
    if (!shared_context()->disk)
      return finish({});
    save_keys(*shared_context(), configured_, *saving_,
              [to = receiver<saved>{self()}](const std::string& error) { tell(to, saved{error}); });
  }

  void finish(const std::string& error) {
    auto next = *std::exchange(saving_, std::nullopt);
    if (error.empty()) {
      keys_ = std::move(next);
      claim_.until = {};
      packets().use_keys(keys_);
      log().info("the keys have changed on the order of " + to_string(claim_.origin.from));
    } else {
      count(counter::storage_errors);
      log().error(error + "; the keys stay as they are");
    }
    report(claim_.origin, claim_.rotation,
           error.empty() ? key_problem::none : key_problem::cannot_save);
  }

  void report(const wire::header& to, std::uint64_t rotation, key_problem problem) {
    wire::key_report answer{
        rotation, rotation == claim_.rotation ? claim_.challenge : 0, problem, {}};
    for (const auto& key : keys_)
      answer.fingerprints.push_back(key.fingerprint());
    packets().send({&to.from, 1}, to, answer);
  }

  keyring configured_;
  std::optional<keyring> wanted_;
  keyring keys_;
  std::optional<keyring> saving_;
  claim claim_;
};

} // namespace

key_holder spawn_key_holder(caf::actor_system& system, const context_ptr& shared, keyring keys) {
  return spawn_state<key_holder_state>(system, shared, std::move(keys));
}

} // namespace rapid::detail
