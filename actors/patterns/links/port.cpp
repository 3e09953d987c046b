#include "actors/patterns/links/port.hpp"

#include "actors/patterns/links/link_session.hpp"
#include "actors/patterns/links/old_entry.hpp"
#include "actors/patterns/pattern_actor.hpp"

namespace rapid::detail {

namespace {

constexpr std::size_t max_sessions = 16384;
constexpr std::size_t max_early_entries = 64;

class port_actor final : public pattern_actor {
public:
  port_actor(caf::actor_config& config, link_pool_ptr links)
      : pattern_actor(config, links->shared), links_(std::move(links)) {}

  const char* name() const override { return port_actor_name; }

private:
  caf::behavior begin() override {
    stay_alive();
    follow_the_directory();
    note_load(0);
    return {
        on_frame([this](std::uint64_t token, std::string& bytes) {
          auto from = caf::actor_cast<caf::actor>(current_sender());
          if (auto session = from ? session_of(token) : nullptr)
            post(session, frame_arrived{std::move(from), std::move(bytes)}, least_batch);
        }),
        on_old_entry(this,
                     [this](old_entry told) {
                       if (early_.size() == max_early_entries)
                         early_.erase(early_.begin());
                       early_.push_back(std::move(told));
                       pass_entries_on();
                     }),
        [this](const directory_ptr& latest) {
          own_ = latest;
          for (const auto& [token, session] : sessions_)
            tell(session, latest);
          pass_entries_on();
        },
        [this](const session_idle& news) {
          if (auto idle = sessions_.extract(news.token))
            tell_exit(idle.mapped(), caf::exit_reason::user_shutdown);
        },
        [this](close_sessions) {
          is_closing_ = true;
          closed_ = make_response_promise();
          for (const auto& [token, session] : sessions_)
            close_one(session);
          check_closed();
          return caf::delegated<void>{};
        },
        [this](const reply&) {
          --closing_;
          check_closed();
        },
    };
  }

  void end() override {
    shared().carrier->close_port(address());
    sessions_.clear();
    early_.clear();
    own_ = nullptr;
    closed_ = {};
  }

  caf::actor session_of(std::uint64_t token) {
    if (auto found = sessions_.find(token); found != sessions_.end())
      return found->second;
    if (sessions_.size() == max_sessions) {
      shared().count(counter::dropped_connections_full);
      return nullptr;
    }
    auto session = sessions_[token] = spawn_link_session(shared_ptr(), token, own_, this);
    if (is_closing_)
      close_one(session);
    return session;
  }

  /// A member may dial before its tag is in this one's view.
  void pass_entries_on() {
    std::erase_if(early_, [this](const old_entry& told) {
      const auto* who = own_->view.find(told.from);
      if (who == nullptr || !is_old(*who))
        return false;
      tell(links_->to(told.from), told);
      return true;
    });
  }

  void close_one(const caf::actor& session) {
    ++closing_;
    send_request(session, caf::make_message(close_session{}));
  }

  void check_closed() {
    if (closing_ == 0 && closed_.pending())
      std::exchange(closed_, {}).deliver(caf::unit);
  }

  link_pool_ptr links_;
  directory_ptr own_ = shared().latest();
  std::map<std::uint64_t, caf::actor> sessions_;
  std::vector<old_entry> early_;
  bool is_closing_ = false;
  std::size_t closing_ = 0;
  caf::response_promise closed_;
};

} // namespace

caf::actor spawn_port(const link_pool_ptr& links) {
  return links->shared->system().spawn<port_actor>(links);
}

} // namespace rapid::detail
