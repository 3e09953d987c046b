#pragma once

#include <chrono>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace rapid::command {

/// A command line as Go reads it: one dash or two, `=` or a space before a value, and no flag after
/// the first word that is none.
class serf_flags {
public:
  /// `known` has a space before and after each flag, and `?` after one that takes no value.
  /// @throws std::invalid_argument
  serf_flags(std::span<const std::string> words, const std::string& known);

  bool has(const std::string& name) const { return values_.contains(name); }
  std::vector<std::string> all(const std::string& name) const;
  std::string last(const std::string& name, const std::string& otherwise = {}) const;
  bool is_on(const std::string& name, bool otherwise = false) const;

  /// In order.
  std::vector<std::pair<std::string, std::string>> given;
  std::vector<std::string> rest;

private:
  std::map<std::string, std::vector<std::string>> values_;
};

// Both throw std::invalid_argument.
bool parse_go_bool(const std::string& text);
/// Such as `1m30s`.
std::chrono::nanoseconds parse_go_duration(const std::string& text);

std::string lower_case(std::string text);

/// Ours for one of Serf's, in any case.
std::string log_level_for(const std::string& serfs);

/// Serf's seeds may have `NAME/` before the address.
std::string seed_for(const std::string& serfs);

} // namespace rapid::command
