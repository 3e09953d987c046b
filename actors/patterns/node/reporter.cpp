#include "actors/patterns/node/reporter.hpp"

#include <charconv>

#include "actors/membership/member_services.hpp"
#include "actors/patterns/links/questioning_actor.hpp"

namespace rapid::detail {

namespace {

/// A census has a line for each name: `s` or `e` for its kind, how many run, a space, and the name.
std::string census_line(const offer& each) {
  return (each.hosted->by_key ? "e" : "s") + std::to_string(each.running->load()) + " "
         + each.hosted->name;
}

std::optional<pattern_report::share> read_census_line(const std::string& line, const member& host) {
  auto space = line.find(' ');
  if (space == std::string::npos || space == 0)
    return std::nullopt;
  pattern_report::share result{line.substr(space + 1), line.front() == 's', host};
  std::from_chars(line.data() + 1, line.data() + space, result.running);
  return result;
}

class reporter final : public questioning_actor {
public:
  using questioning_actor::questioning_actor;

  const char* name() const override { return "rapid.reporter"; }

private:
  /// Each takes a link. The others count as silent.
  static constexpr std::size_t max_asked_hosts = 256;
  static constexpr std::chrono::seconds patience{1};

  caf::behavior begin() override {
    follow_the_directory(true);
    return {
        [this](const directory_ptr& latest) { take_directory(latest); },
        [this](const call_batch& batch) {
          take_questions(batch);
          flush_soon();
        },
        on_answers(),
        on_flush(),
        [this](report_patterns) {
          askers_.push_back(make_response_promise());
          if (askers_.size() == 1)
            begin_census();
          flush_soon();
          return caf::delegated<pattern_report>{};
        },
        on_wake([this] { flush_soon(); }),
    };
  }

  void end() override {
    questioning_actor::end();
    for (auto& each : std::exchange(askers_, {}))
      each.deliver(make_error(errc::wrong_state, "this member has left"));
  }

  void note_question(const member_asked& asked) override {
    member_answer result{.yes = true};
    for (const auto& [entry, each] : *own().offers)
      if (each.hosted)
        result.keys.push_back(census_line(each));
    give_answer({asked.ticket, std::move(result)});
  }

  void begin_census() {
    ends_at_ = now() + patience;
    for (const auto& who : own().view.members()) {
      if (is_old(who) || (carries(who, hosts_tag) && asked_.size() == max_asked_hosts)) {
        report_.silent.push_back(who);
      } else if (carries(who, hosts_tag)) {
        asked_[++last_number_] = who;
        put_question({who.id(), last_number_, {member_question::topic::census}});
      }
    }
  }

  void note_answer(const member_answered& news) override {
    auto asked = asked_.extract(news.number);
    if (!asked)
      return;
    if (!news.what.yes)
      report_.silent.push_back(asked.mapped());
    for (const auto& line : news.what.keys)
      if (auto share = read_census_line(line, asked.mapped()))
        report_.shares.push_back(std::move(*share));
  }

  void flush() override {
    answering_actor::flush();
    if (askers_.empty())
      return;
    if (!asked_.empty() && now() < ends_at_)
      return wake_at(ends_at_);
    for (const auto& [number, who] : std::exchange(asked_, {}))
      report_.silent.push_back(who);
    for (const auto& [id, link] : own().peers)
      report_.links.push_back({*own().view.find(id),
                               link->state == link_state::up     ? "up"
                               : link->state == link_state::down ? "down"
                                                                 : "connecting",
                               link->detail});
    auto whole = std::exchange(report_, {});
    std::ranges::sort(whole.shares, {}, [](const pattern_report::share& x) {
      return std::tuple{x.name, x.host.name(), x.host.id()};
    });
    for (auto& each : std::exchange(askers_, {}))
      each.deliver(whole);
  }

  std::vector<caf::response_promise> askers_;
  pattern_report report_;
  std::map<std::uint64_t, member> asked_;
  std::uint64_t last_number_ = 0;
  instant ends_at_{};
};

} // namespace

caf::actor spawn_reporter(const link_pool_ptr& links) {
  return links->shared->system().spawn<reporter>(links);
}

} // namespace rapid::detail
