#pragma once

#include <functional>
#include <memory>

#include "local_cluster/agent_process.hpp"

namespace rapid::local {

using host_list = std::vector<std::size_t>;

/// The numbers from `first` up to but without `last`.
host_list hosts(std::size_t first, std::size_t last);

/// Real agents on numbered loopback addresses.
class local_cluster {
public:
  static constexpr int port = 17946;

  /// `program` is the path of the `rapid` command.
  explicit local_cluster(std::string program);
  local_cluster(const local_cluster&) = delete;
  local_cluster& operator=(const local_cluster&) = delete;
  ~local_cluster();

  /// In a subnet of 127.0.0.0/8 that depends on this process, so that two runs do not meet.
  std::string ip_of(std::size_t host) const { return subnet_ + std::to_string(host + 1); }
  std::string address_of(std::size_t host) const {
    return ip_of(host) + ":" + std::to_string(port);
  }

  agent_process& start(std::size_t host, const host_list& seeds,
                       std::vector<std::string> flags = {});

  /// Runs any command, as the process of that host.
  agent_process& run(std::size_t host, const std::vector<std::string>& command);

  /// The latest process of that host.
  agent_process& operator[](std::size_t host) const { return *latest_.at(host); }

  /// Reads output until `done` holds. Returns false after `limit`.
  bool wait(const std::function<bool()>& done, clock::duration limit);

  /// Whether these hosts have one and the same latest view, of that size.
  bool all_see(const host_list& group, std::size_t size) const;

  /// Whether no two processes ever printed different views for one lineage and epoch.
  bool agreed() const;

private:
  std::string program_;
  std::string subnet_;
  std::vector<std::unique_ptr<agent_process>> all_;
  std::map<std::size_t, agent_process*> latest_;
};

} // namespace rapid::local
