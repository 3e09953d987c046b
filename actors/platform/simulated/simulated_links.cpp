#include "actors/platform/simulated/simulated_links.hpp"

#include "actors/platform/simulated/simulated_store_line.hpp"
#include "actors/runtime/link_messages.hpp"
#include "actors/runtime/packing.hpp"

namespace rapid::detail {

class simulated_links::carrier : public link_carrier {
public:
  carrier(std::shared_ptr<simulated_links> all, std::shared_ptr<simulated_process> process)
      : all_(std::move(all)), process_(std::move(process)), own_(all_->connections.add(process_)) {}

  instant now() const override { return process_->now(); }

  void schedule(instant when, caf::strong_actor_ptr to, caf::message what) override {
    process_->schedule(when, std::move(to), std::move(what));
  }

  /// Each timeline begins on the same day, so that a seed replays.
  patterns::store::date today() const override {
    using namespace std::chrono;
    return sys_days{2030y / January / 1} + floor<milliseconds>(now().time_since_epoch());
  }

  std::unique_ptr<store_line> open_line(std::shared_ptr<patterns::store> store) override {
    return std::make_unique<simulated_store_line>(all_->time_, process_, std::move(store));
  }

  caf::expected<std::string> open_port(const caf::actor& who) override {
    all_->ports_.try_emplace(own_, who.address());
    all_->homes_[who.id()] = own_;
    return std::to_string(own_);
  }

  void close_port(const caf::actor_addr&) override {}

  simulated_connections::station own() const noexcept { return own_; }

protected:
  dialed reach(simulated_connections::station peer) const {
    auto port = caf::actor_cast<caf::actor>(all_->ports_.at(peer));
    return {port, port ? "" : "CAF's port has no actor"};
  }

  std::shared_ptr<simulated_links> all_;
  std::shared_ptr<simulated_process> process_;
  simulated_connections::station own_;
};

class simulated_links::direct_carrier final : public carrier {
public:
  using carrier::carrier;

  void dial(const address&, const std::string& port, const caf::actor& listener) override {
    tell(listener, reach(std::stoul(port)));
  }

  void watch(caf::scheduled_actor& self, const caf::actor& remote, duration) override {
    self.monitor(remote);
  }

  void send(caf::scheduled_actor& self, const caf::actor& remote, std::uint64_t token,
            std::string bytes) override {
    deliver_frame(self.ctrl(), remote, token, std::move(bytes));
  }

  void hang_up(const caf::actor&) override {}

  caf::expected<std::string> pack(const caf::message& content) override {
    all_->parcels_[++all_->last_parcel_] = content;
    return std::to_string(all_->last_parcel_);
  }

  caf::expected<caf::message> unpack(const std::string& bytes, const caf::actor&) override {
    return std::move(all_->parcels_.extract(std::stoull(bytes)).mapped());
  }

  bool ignores_faults() const override { return true; }
};

class simulated_links::faithful_carrier final : public carrier {
public:
  using carrier::carrier;

  void dial(const address&, const std::string& port, const caf::actor& listener) override {
    auto peer = std::stoul(port);
    all_->connections.dial(
        own_, peer, [result = reach(peer), to = listener.address()](const std::string& cause) {
          tell(caf::actor_cast<caf::actor>(to), cause.empty() ? result : dialed{nullptr, cause});
        });
  }

  void watch(caf::scheduled_actor& self, const caf::actor& remote, duration patience) override {
    all_->connections.watch(own_, all_->homes_.at(remote.id()), patience,
                            [to = self.address(), lost = remote.address()] {
                              deliver_down(caf::actor_cast<caf::actor>(to), lost);
                            });
  }

  void send(caf::scheduled_actor& self, const caf::actor& remote, std::uint64_t token,
            std::string bytes) override {
    all_->homes_[self.id()] = own_;
    all_->bytes_sent[process_->where()] += bytes.size();
    all_->connections.send(
        own_, all_->homes_.at(remote.id()),
        [from = self.address(), to = remote.address(), token, bytes = std::move(bytes)] {
          if (auto receiver = caf::actor_cast<caf::actor>(to))
            deliver_frame(caf::actor_cast<caf::strong_actor_ptr>(from), receiver, token, bytes);
        });
  }

  void hang_up(const caf::actor& remote) override {
    all_->connections.hang_up(own_, all_->homes_.at(remote.id()));
  }

  caf::expected<std::string> pack(const caf::message& content) override {
    return pack_message(all_->time_.system(), content);
  }

  caf::expected<caf::message> unpack(const std::string& bytes, const caf::actor&) override {
    return unpack_message(all_->time_.system(), bytes);
  }
};

std::shared_ptr<link_carrier>
simulated_links::carrier_for(const std::shared_ptr<simulated_process>& process) {
  if (how_ == fidelity::none)
    return std::make_shared<direct_carrier>(shared_from_this(), process);
  auto made = std::make_shared<faithful_carrier>(shared_from_this(), process);
  process->on_close([all = weak_from_this(), own = made->own()] {
    if (auto links = all.lock())
      links->connections.hang_up_all(own);
  });
  return made;
}

} // namespace rapid::detail
