#include "consensus/detection/alert_table.hpp"

#include <boost/endian/conversion.hpp>
#include <xxhash.h>

namespace rapid::detail {
namespace {

std::uint32_t digest_of(const member_id& id, const alert& about) {
  std::array<std::uint32_t, max_rings + max_servers + 2> words{
      about.leaving ? 1U : 0U, about.tags_version + (about.health_version << 16U)};
  if (about.merge)
    words[0] |= static_cast<std::uint32_t>(about.merge->into.lineage.low) << 2U | 2U;
  std::ranges::copy(about.sequences, words.begin() + 2);
  for (auto& word : words)
    boost::endian::native_to_big_inplace(word);
  auto length = (about.sequences.size() + 2) * sizeof words[0];
  return static_cast<std::uint32_t>(XXH3_64bits_withSeed(words.data(), length, id.low));
}

bool adds_to(const alert& known, const alert& news) {
  return (news.leaving && !known.leaving) || news.tags_version > known.tags_version
         || news.merge > known.merge || news.health_version > known.health_version
         || !std::ranges::equal(news.sequences, known.sequences, std::less_equal{});
}

void absorb(alert& known, const alert& news) {
  for (std::size_t slot = 0; slot < known.sequences.size(); ++slot)
    known.sequences[slot] = std::max(known.sequences[slot], news.sequences[slot]);
  known.leaving = known.leaving || news.leaving;
  known.merge = std::max(known.merge, news.merge);
  known.health_version = std::max(known.health_version, news.health_version);
  if (news.tags_version > known.tags_version) {
    known.tags_version = news.tags_version;
    known.tags = news.tags;
  }
}

} // namespace

std::size_t wire_bytes(const alert& about) {
  std::size_t bytes = 16 + (about.joiner ? wire_bytes(*about.joiner) : 0) + (about.merge ? 42 : 0)
                      + (about.health_version > 0 ? 6 : 0);
  for (auto sequence : about.sequences)
    bytes += sequence < 128 ? 1 : 5;
  for (const auto& [key, value] : about.tags)
    bytes += key.size() + value.size() + 9;
  return bytes;
}

bool alert_table::makes_sense(const alert& news) const {
  if (news.sequences.size()
      != config_->observer_count(news.joiner.has_value()) + config_->servers().size())
    return false;
  if (!news.joiner)
    return news.subject < config_->size();
  return !news.leaving && news.tags_version == 0 && !news.merge && news.health_version == 0;
}

merge_outcome alert_table::merge(const alert& news) {
  if (!makes_sense(news))
    return merge_outcome::senseless;
  const auto& id = subject_of(news, *config_).id();
  auto entry = alerts_.find(id);
  if (entry == alerts_.end()) {
    if (news.joiner && config_->has(id))
      return merge_outcome::senseless;
    if (news.joiner && (joiners_ == max_joiners || bytes_ + wire_bytes(news) > max_table_bytes))
      return merge_outcome::full;
    joiners_ += news.joiner ? 1 : 0;
    entry = alerts_.emplace(id, news).first;
  } else {
    auto& known = entry->second;
    if (known.joiner != news.joiner)
      return merge_outcome::senseless;
    if (!adds_to(known, news))
      return merge_outcome::unchanged;
    digest_ -= digest_of(id, known);
    bytes_ -= wire_bytes(known);
    absorb(known, news);
  }
  digest_ += digest_of(id, entry->second);
  bytes_ += wire_bytes(entry->second);
  changed_.insert(id);
  return merge_outcome::changed;
}

alert alert_table::draft(const member& subject) const {
  if (const auto* known = find(subject.id()))
    return *known;
  alert blank{.subject = config_->find(subject.id()).value_or(no_index)};
  if (blank.subject == no_index)
    blank.joiner = subject;
  blank.sequences.resize(config_->observer_count(blank.joiner.has_value())
                         + config_->servers().size());
  return blank;
}

std::optional<std::size_t> alert_table::own_slot(const member& subject) const {
  auto observers = config_->observers(subject.id());
  if (me_ == no_index)
    return observers.size() + server_;
  auto slot = static_cast<std::size_t>(std::ranges::find(observers, me_) - observers.begin());
  return slot < observers.size() ? std::optional{slot} : std::nullopt;
}

merge_outcome alert_table::report(const member& subject, bool raised) {
  auto slot = own_slot(subject);
  if (!slot)
    return merge_outcome::senseless;
  auto next = draft(subject);
  if (next.stands(*slot) == raised)
    return merge_outcome::unchanged;
  ++next.sequences[*slot];
  return merge(next);
}

merge_outcome alert_table::renew(const member& subject) {
  report(subject, false);
  return report(subject, true);
}

merge_outcome alert_table::warn(const member& subject) {
  auto outcome = report(subject, true);
  return outcome == merge_outcome::changed ? report(subject, false) : outcome;
}

merge_outcome alert_table::request_leave() {
  auto next = draft((*config_)[me_]);
  next.leaving = true;
  return merge(next);
}

merge_outcome alert_table::request_health(bool sick) {
  auto next = draft((*config_)[me_]);
  if (next.is_sick() == sick)
    return merge_outcome::unchanged;
  ++next.health_version;
  return merge(next);
}

merge_outcome alert_table::request_tags(const tag_map& tags) {
  auto next = draft((*config_)[me_]);
  if (tags == (next.tags_version == 0 ? (*config_)[me_].tags() : next.tags))
    return merge_outcome::unchanged;
  ++next.tags_version;
  next.tags = tags;
  return merge(next);
}

merge_outcome alert_table::request_merge_step(const merge_step& asked) {
  // One request to weigh and one to dissolve are enough. Each further one would restart the settle
  // time.
  if (std::ranges::any_of(alerts_, [&](const auto& x) {
        return x.second.merge && (x.second.merge->dissolves() || !asked.dissolves());
      }))
    return merge_outcome::unchanged;
  auto next = draft((*config_)[me_]);
  next.merge = asked;
  return merge(next);
}

const alert* alert_table::find(const member_id& subject) const {
  auto entry = alerts_.find(subject);
  return entry == alerts_.end() ? nullptr : &entry->second;
}

bool alert_table::is_accused(member_index i) const {
  const auto* about = find((*config_)[i].id());
  return about != nullptr && about->reports() > 0;
}

std::vector<alert> alert_table::take_changes() {
  std::vector<alert> result;
  result.reserve(changed_.size());
  for (const auto& id : changed_)
    result.push_back(alerts_.at(id));
  changed_.clear();
  return result;
}

std::vector<alert> alert_table::all() const {
  std::vector<alert> result;
  result.reserve(alerts_.size());
  for (const auto& entry : alerts_)
    result.push_back(entry.second);
  return result;
}

} // namespace rapid::detail
