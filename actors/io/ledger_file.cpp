#include "actors/io/ledger_file.hpp"

#include "actors/io/saved_state.hpp"
#include "topology/attributes.hpp"

namespace rapid::detail {

class ledger_file::page final : public ledger {
public:
  explicit page(std::shared_ptr<ledger_file> file)
      : file_(std::move(file)), turn_(++file_->turn_), inherited_(file_->content_.votes) {}

  voting_record inherited() const override { return inherited_; }
  bool write(const durable_state& state) override {
    return file_->keep(turn_, std::get<voting_record>(state));
  }

private:
  std::shared_ptr<ledger_file> file_;
  std::uint64_t turn_;
  voting_record inherited_;
};

ledger_file::ledger_file(context_ptr shared) : context_(std::move(shared)) {
  const auto& options = context_->options;
  auto known = load_ledger(*context_);
  content_ = known.value_or(
      stored::ledger{options.cluster, {context_->platform->random_id<member_id>(), options.self}});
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
  // Even what was just read: the last process may have died before it had synced that.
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

std::shared_ptr<ledger> ledger_file::store_configuration(const configuration_ptr& config) {
  const std::lock_guard lock{mutex_};
  auto is_stored = content_.config && content_.config->id() == config->id();
  if (!is_stored && !write({content_.cluster, content_.server, config}))
    return nullptr;
  return std::make_shared<page>(shared_from_this());
}

bool ledger_file::keep(std::uint64_t turn, const voting_record& votes) {
  const std::lock_guard lock{mutex_};
  // The fast round goes on persisting its vote after the classic round has taken the record over.
  auto is_superseded = content_.votes.has_closed_fast_round() && !votes.has_closed_fast_round();
  return turn == turn_
         && (votes == content_.votes || is_superseded
             || write({content_.cluster, content_.server, content_.config, votes}));
}

bool ledger_file::write(const stored::ledger& next) {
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
