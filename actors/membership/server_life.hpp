#pragma once

#include "actors/io/ledger_file.hpp"
#include "actors/membership/role.hpp"

namespace rapid::detail {

/// A server of an ensemble. It keeps one id for as long as it has its folder, and stores each
/// configuration before it acts in it.
class server_life final : public role {
public:
  server_life(parts given, std::shared_ptr<ledger_file> file);

  std::optional<instant> next_step() const override;
  void advance() override;

  own_requests requests() const override { return {}; }
  caf::error wish(const own_requests& requests) override;
  void leave() override { finish(); }
  caf::error reform() override;
  void note_death(const caf::error& reason) override;

  using role::on;
  void on(const eviction_learned& news) override;
  void on(const quorum_report& report) override;
  void on(const join_progress& news) override;
  void on(const ensemble_convened& news) override;

private:
  struct unstored {
    configuration_ptr config;
    change_ptr change;
    instant retry_at;
  };

  void resume();
  void install(const configuration_ptr& config, const change_ptr& change) override;
  void retire();

  std::shared_ptr<ledger_file> file_;
  std::optional<unstored> unstored_;
};

} // namespace rapid::detail
