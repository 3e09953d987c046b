#pragma once

#include <map>

#include "actors/platform/storage.hpp"

namespace rapid::detail {

/// A state folder in memory, which the runs on one simulated host share.
class simulated_disk final : public storage {
public:
  std::optional<std::string> load(const std::string& name) override {
    auto found = files.find(name);
    return found == files.end() ? std::nullopt : std::optional{found->second};
  }

  void set_aside(const std::string& name) override {
    files[name + ".damaged"] = files.extract(name).mapped();
  }

  void save(const std::string& name, std::string bytes, save_handler handler) override {
    handler(save_now(name, bytes));
  }

  std::string save_now(const std::string& name, std::string_view bytes) override {
    if (full)
      return "cannot write " + name + ": No space left on device";
    files[name] = bytes;
    return {};
  }

  void close() override {}
  std::string path_of(const std::string& name) const override { return name; }

  std::map<std::string, std::string> files;
  bool full = false;
};

} // namespace rapid::detail
