#include "actors/membership/server_life.hpp"

#include "rapid/error.hpp"

namespace rapid::detail {

server_life::server_life(parts given, std::shared_ptr<ledger_file> file)
    : role(std::move(given)), file_(std::move(file)) {
  resume();
}

void server_life::resume() {
  current_.reset();
  unstored_.reset();
  current_.emplace(own_.parent, own_.shared, own_.inlet, file_->server(), std::vector<address>{});
  if (auto stored = file_->config())
    return install(stored, nullptr);
  set_status(member_state::joining);
  current_->enlist();
}

void server_life::install(const configuration_ptr& config, const change_ptr& change) {
  if (!config->find_server(current_->self().id()))
    return retire();
  unstored_.reset();
  auto book = file_->store_configuration(config);
  if (!book) {
    unstored_ = {config, change, now() + options().times.probe_interval};
    return;
  }
  current_->install(config, change, std::move(book));
  if (change && change->new_server()) {
    own_.shared->count->add(counter::seatings);
    log().info("the server at " + to_string(change->new_server()->server.address())
               + " has taken a seat");
  }
  if (own_.groups.last_view().id() != config->id())
    publish(config, change.get());
  set_status(member_state::member);
}

std::optional<instant> server_life::next_step() const {
  return unstored_ ? std::optional{unstored_->retry_at} : std::nullopt;
}

void server_life::advance() {
  if (!unstored_ || now() < unstored_->retry_at)
    return;
  auto again = *unstored_;
  install(again.config, again.change);
}

void server_life::retire() {
  current_.reset();
  unstored_.reset();
  const std::string detail =
      "another server has taken this one's seat; to bring it back, give it an empty folder";
  log().error(detail);
  set_status(member_state::evicted, detail);
}

void server_life::note_death(const caf::error& reason) {
  own_.shared->count->add(counter::actors_died);
  log().error("an actor of the protocol has died: " + describe(reason)
              + "; going on from the ledger");
  if (current_)
    resume();
}

void server_life::on(const eviction_learned&) {
  if (config())
    retire();
}

void server_life::on(const quorum_report& report) {
  if (!is_seated_in(report.in))
    return;
  current_->note(report);
  auto detail = report.reachable ? ""
                                 : "only " + std::to_string(report.present) + " of "
                                       + std::to_string(config()->voter_count())
                                       + " servers answer; start the others with their folders";
  if (report.reachable)
    log().info("a quorum answers again");
  else
    log().warn("no quorum: " + detail);
  set_status(report.reachable ? member_state::member : member_state::no_quorum, detail);
}

void server_life::on(const join_progress& news) {
  if (is_joining_as(news.id) && set_status(member_state::joining, news.detail))
    log().warn("no seat yet: " + news.detail);
}

void server_life::on(const ensemble_convened& news) {
  if (current_ && !current_->config())
    install(news.first, nullptr);
}

caf::error server_life::wish(const own_requests&) {
  return make_error(errc::wrong_state, "a server is no member, and has neither tags nor health");
}

caf::error server_life::reform() {
  return make_error(
      errc::wrong_state,
      "an ensemble cannot be reformed; start a majority of its servers with their folders");
}

} // namespace rapid::detail
