#include "actors/io/ledger_file.hpp"

#include "actors/io/saved_state.hpp"
#include "topology/attributes.hpp"
#include "topology/random_source.hpp"

namespace rapid::detail {

class ledger_file::votes_ledger final : public ledger {
public:
  explicit votes_ledger(std::shared_ptr<ledger_file> file)
      : file_(std::move(file)), generation_(file_->generation_), inherited_(file_->content_.votes) {
  }

  voting_record inherited() const override { return inherited_; }
  bool write(const durable_state& state) override {
    return file_->keep(generation_, std::get<voting_record>(state));
  }

private:
  std::shared_ptr<ledger_file> file_;
  std::uint64_t generation_;
  voting_record inherited_;
};

ledger_file::ledger_file(context_ptr shared) : context_(std::move(shared)) {
  const auto& options = context_->options;
  auto known = load_ledger(*context_);
  content_ = known.value_or(stored::ledger{
      options.cluster,
      {make_id<member_id>([this] { return context_->platform->random(); }), options.self}});
  auto insist = [this](bool same, const std::string& stored, const std::string& given) {
    if (!same)
      throw std::runtime_error(context_->disk->path_of("ledger") + " is of a server with " + stored
                               + ", and this one has " + given
                               + "; start it as before, or see how to replace a server");
  };
  if (content_.config) {
    insist(content_.cluster == options.cluster, "the cluster name " + printable(content_.cluster),
           printable(options.cluster));
    insist(content_.server.address() == options.self,
           "the address " + to_string(content_.server.address()), to_string(options.self));
    insist(content_.config->rules() == options.rules, to_string(content_.config->rules()),
           to_string(options.rules));
  } else {
    content_ = {options.cluster, {content_.server.id(), options.self}};
  }
  // A file that was just read is written again, since the last process may have died before it
  // synced it.
  if (auto error = context_->disk->save_now("ledger", stored::encode(content_)); !error.empty())
    throw std::runtime_error(error);
}

member ledger_file::server() const {
  const std::lock_guard lock{mutex_};
  return content_.server;
}

configuration_ptr ledger_file::config() const {
  const std::lock_guard lock{mutex_};
  return content_.config;
}

voting_record ledger_file::inherited() const {
  const std::lock_guard lock{mutex_};
  return content_.votes;
}

bool ledger_file::write(const durable_state& state) {
  const std::lock_guard lock{mutex_};
  const auto& config = std::get<configuration_ptr>(state);
  auto is_stored = content_.config && content_.config->id() == config->id();
  if (!is_stored && !save({content_.cluster, content_.server, config}))
    return false;
  ++generation_;
  return true;
}

std::shared_ptr<ledger> ledger_file::open_votes() {
  const std::lock_guard lock{mutex_};
  return std::make_shared<votes_ledger>(shared_from_this());
}

bool ledger_file::keep(std::uint64_t generation, const voting_record& votes) {
  const std::lock_guard lock{mutex_};
  // The fast round goes on persisting its vote after the classic round has taken the record over.
  auto is_superseded = content_.votes.has_closed_fast_round() && !votes.has_closed_fast_round();
  return generation == generation_
         && (votes == content_.votes || is_superseded
             || save({content_.cluster, content_.server, content_.config, votes}));
}

bool ledger_file::save(const stored::ledger& next) {
  auto error = context_->disk->save_now("ledger", stored::encode(next));
  if (error.empty()) {
    content_ = next;
    return true;
  }
  context_->count->add(counter::storage_errors);
  if (context_->log.may_repeat("storage", context_->platform->now()))
    context_->log.error(error + "; this server takes no part in decisions until it can write");
  return false;
}

} // namespace rapid::detail
