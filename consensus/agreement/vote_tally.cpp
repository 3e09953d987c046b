#include "consensus/agreement/vote_tally.hpp"

#include <algorithm>

#include <xxhash.h>

namespace rapid::detail {

void vote_tally::vote(const change_digest& digest, member_index voter) {
  votes_.try_emplace(digest, voters_.universe()).first->second.insert(voter);
  voters_.insert(voter);
  changed_.emplace(digest, voter / 8 / part_bytes * part_bytes);
}

merge_outcome vote_tally::merge(const vote_bitmap& news) {
  if (news.offset % part_bytes != 0 || news.bits.size() > part_bytes
      || !voters_.fits(news.offset, news.bits))
    return merge_outcome::senseless;
  if (std::ranges::all_of(news.bits, [](auto byte) { return byte == 0; }))
    return merge_outcome::unchanged;
  if (!votes_.contains(news.digest) && votes_.size() >= max_proposals) {
    voters_.merge(news.offset, news.bits); // Their one vote is spent, which `winnable` must know.
    return merge_outcome::full;
  }
  auto& voters = votes_.try_emplace(news.digest, voters_.universe()).first->second;
  if (!voters.merge(news.offset, news.bits))
    return merge_outcome::unchanged;
  voters_.merge(news.offset, news.bits);
  changed_.emplace(news.digest, news.offset);
  return merge_outcome::changed;
}

std::optional<change_digest> vote_tally::winner() const {
  for (const auto& [digest, voters] : votes_)
    if (voters.size() >= fast_quorum(voters.universe()))
      return digest;
  return std::nullopt;
}

bool vote_tally::winnable(const member_set& absent) const {
  member_index best = 0;
  for (const auto& entry : votes_)
    best = std::max(best, entry.second.size());
  auto spent = voters_;
  spent.merge(0, absent.bytes());
  return best + spent.universe() - spent.size() >= fast_quorum(spent.universe());
}

vote_bitmap vote_tally::part(const change_digest& digest, std::size_t offset) const {
  auto bytes = votes_.at(digest).bytes().subspan(offset);
  bytes = bytes.first(std::min(bytes.size(), part_bytes));
  return {digest, static_cast<std::uint32_t>(offset), {bytes.begin(), bytes.end()}};
}

std::vector<vote_bitmap> vote_tally::take_changes() {
  std::vector<vote_bitmap> result;
  result.reserve(changed_.size());
  for (const auto& [digest, offset] : changed_)
    result.push_back(part(digest, offset));
  changed_.clear();
  return result;
}

std::vector<vote_bitmap> vote_tally::all() const {
  std::vector<vote_bitmap> result;
  for (const auto& [digest, voters] : votes_)
    for (std::size_t offset = 0; offset < voters.bytes().size(); offset += part_bytes)
      result.push_back(part(digest, offset));
  return result;
}

std::uint32_t vote_tally::digest() const {
  if (is_lost())
    return 1;
  std::uint32_t sum = 0;
  for (const auto& [digest, voters] : votes_)
    sum += static_cast<std::uint32_t>(
        XXH3_64bits_withSeed(voters.bytes().data(), voters.bytes().size(), digest.low));
  return sum;
}

} // namespace rapid::detail
