#include "command/suggestion.hpp"

#include <algorithm>
#include <map>

namespace rapid::command {
namespace {

/// Insertions, deletions, replacements and swaps of neighbours.
std::size_t edit_distance(const std::string& x, const std::string& y) {
  std::vector cost(x.size() + 1, std::vector<std::size_t>(y.size() + 1));
  for (std::size_t i = 0; i <= x.size(); ++i) {
    for (std::size_t j = 0; j <= y.size(); ++j) {
      auto& here = cost[i][j] = i + j;
      if (i == 0 || j == 0)
        continue;
      here = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1,
                       cost[i - 1][j - 1] + (x[i - 1] == y[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && x[i - 1] == y[j - 2] && x[i - 2] == y[j - 1])
        here = std::min(here, cost[i - 2][j - 2] + 1);
    }
  }
  return cost.back().back();
}

/// Serf's words, and the library's, for the same things.
const std::map<std::string, std::string> synonyms{
    {"node", "name"},          {"node-name", "name"},        {"rpc-addr", "http"},
    {"encrypt", "key-file"},   {"keyring-file", "key-file"}, {"encrypt-key", "key-file"},
    {"retry-join", "join"},    {"start-join", "join"},       {"seeds", "join"},
    {"snapshot", "state-dir"}, {"monitor", "watch"},         {"info", "status"}};

} // namespace

std::string nearest(const std::string& word, const std::vector<std::string>& candidates) {
  auto plain = word.substr(0, 64);
  for (auto& c : plain)
    c = c == '_' ? '-' : static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  if (auto other = synonyms.find(plain); other != synonyms.end())
    plain = other->second;
  std::string best;
  auto least = plain.size() / 4 + 2;
  for (const auto& candidate : candidates) {
    auto shares_start =
        plain.size() > 2 && (candidate.starts_with(plain) || plain.starts_with(candidate));
    auto distance = edit_distance(plain, candidate);
    if (distance < least || (best.empty() && shares_start)) {
      best = candidate;
      least = std::min(least, distance);
    }
  }
  return best;
}

std::string suggest(const std::string& word, const std::vector<std::string>& candidates,
                    const std::string& prefix, const std::string& otherwise) {
  auto best = nearest(word, candidates);
  return best.empty() ? "; " + otherwise : "; did you mean " + prefix + best + "?";
}

} // namespace rapid::command
