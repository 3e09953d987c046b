#include "actors/io/saved_state.hpp"

#include "consensus/keys/key_edit.hpp"

namespace rapid::detail {

namespace {

template <class Content>
std::optional<Content> load(context& shared, const std::string& name,
                            std::variant<Content, stored::problem> (*decode)(std::string_view)) {
  auto file = shared.disk ? shared.disk->load(name) : std::nullopt;
  if (!file)
    return std::nullopt;
  auto result = decode(*file);
  if (auto* content = std::get_if<Content>(&result))
    return std::move(*content);
  auto path = shared.disk->path_of(name);
  if (std::get<stored::problem>(result) == stored::problem::newer_version)
    throw std::runtime_error("a later release wrote " + path + "; run that, or move the file away");
  shared.count->add(counter::storage_errors);
  shared.log.error(path + " is damaged; going on without it, and keeping it as " + name
                   + ".damaged");
  shared.disk->set_aside(name);
  return std::nullopt;
}

} // namespace

stored::peers load_peers(context& shared) {
  auto known = load(shared, "peers", stored::decode_peers);
  if (!known || known->cluster != shared.options.cluster)
    return {};
  std::erase(known->addresses, shared.options.self);
  return *known;
}

keyring load_keys(context& shared) {
  auto known = load(shared, "keys", stored::decode_keys);
  if (!known)
    return shared.options.keys;
  if (known->configured != fingerprints(shared.options.keys))
    shared.log.info("the configured keys have changed since the last rotation");
  return keys_after_edit(known->configured, known->rotated, shared.options.keys);
}

std::optional<stored::ledger> load_ledger(context& shared) {
  return load(shared, "ledger", stored::decode_ledger);
}

void save_peers(const context_ptr& shared, const configuration& config,
                wire::lineage_list lineages) {
  // A member that is alone keeps the last addresses that it had, to find the others after a
  // restart.
  if (!shared->disk || config.size() < 2)
    return;
  stored::peers sample{shared->options.cluster, {}, std::move(lineages)};
  auto me = *config.find(shared->options.self);
  for (std::size_t steps = 1; steps < config.size() && steps <= max_remembered_peers; ++steps)
    sample.addresses.push_back(config[config.after(0, me, steps)].address());
  // The storage is closed, and drops this handler, before the context ends.
  shared->disk->save("peers", stored::encode(sample), [&own = *shared](const std::string& error) {
    if (error.empty())
      return;
    own.count->add(counter::storage_errors);
    if (own.log.may_repeat("storage", own.platform->now()))
      own.log.error(error + "; the member goes on, and the file keeps its last content");
  });
}

void save_keys(context& shared, const keyring& configured, const keyring& keys,
               storage::save_handler handler) {
  shared.disk->save("keys", stored::encode(stored::keys{fingerprints(configured), keys}),
                    std::move(handler));
}

} // namespace rapid::detail
