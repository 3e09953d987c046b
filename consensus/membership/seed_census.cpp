#include "consensus/membership/seed_census.hpp"

#include <algorithm>
#include <set>

namespace rapid::detail {

seed_census::seed_census(member_id self, const std::vector<host_and_port>& seeds,
                         std::size_t expect, timing times)
    : self_(self), expect_(expect), times_(times) {
  for (const auto& name : seeds)
    seeds_[to_string(name)].is_literal = name.literal().has_value();
}

std::vector<address> seed_census::set_records(const std::string& name,
                                              std::vector<address> records) {
  std::sort(records.begin(), records.end());
  auto& known = seeds_.at(name).records;
  std::vector<address> fresh;
  std::set_difference(records.begin(), records.end(), known.begin(), known.end(),
                      std::back_inserter(fresh));
  known = std::move(records);
  return fresh;
}

std::vector<address> seed_census::addresses() const {
  std::set<address> all;
  for (const auto& [name, each] : seeds_)
    all.insert(each.records.begin(), each.records.end());
  return {all.begin(), all.end()};
}

std::vector<address> seed_census::silent(const address& self) const {
  auto all = addresses();
  std::erase_if(all, [&](const address& x) { return x == self || answers_.contains(x); });
  return all;
}

std::string seed_census::name_at(const address& where) const {
  for (const auto& [name, each] : seeds_)
    if (!each.is_literal && std::ranges::binary_search(each.records, where))
      return name;
  return {};
}

bool seed_census::lists(const address& where) const {
  return std::ranges::any_of(
      seeds_, [&](const auto& x) { return std::ranges::binary_search(x.second.records, where); });
}

void seed_census::record(const address& dialed, answer said, instant now) {
  if (lists(dialed))
    answers_[dialed] = {said, now};
}

void seed_census::begin_round(instant now) {
  std::erase_if(answers_,
                [&](const auto& x) { return now - x.second.second > times_.seed_patience(); });
  for (auto& [where, heard] : answers_)
    heard.first.backs = false;
  able_since_ = is_able() ? std::optional{able_since_.value_or(now)} : std::nullopt;
}

/// Distinct processes, and without `expect` at most one for each entry of the list. No process
/// counts twice: several names may all return only the asker, or a query may have been turned
/// aside.
std::size_t seed_census::count(const selection& wanted) const {
  std::set<member_id> ids;
  std::size_t entries = 0;
  for (const auto& [name, each] : seeds_) {
    auto counts = false;
    for (const auto& where : each.records) {
      if (auto heard = answers_.find(where);
          heard != answers_.end() && wanted(heard->second.first)) {
        ids.insert(heard->second.first.id);
        counts = true;
      }
    }
    entries += counts ? 1 : 0;
  }
  return expect_ > 0 ? ids.size() : std::min(entries, ids.size());
}

bool seed_census::is_majority(const selection& wanted) const {
  return count(wanted) >= majority() && !is_lone_name();
}

std::size_t seed_census::answering() const {
  return count([](const answer&) { return true; });
}

bool seed_census::lists_self() const {
  return count([this](const answer& x) { return x.id == self_; }) > 0;
}

bool seed_census::is_lone_name() const {
  return expect_ == 0 && seeds_.size() == 1 && !seeds_.begin()->second.is_literal;
}

bool seed_census::is_able() const {
  return lists_self() && is_majority([](const answer&) { return true; });
}

bool seed_census::is_able_without_members() const {
  return lists_self() && is_majority([](const answer& x) { return !x.is_member; });
}

bool seed_census::has_able_majority() const {
  return is_majority([](const answer& x) { return x.able; });
}

bool seed_census::should_lead(instant now) const {
  auto all_answer = answering() >= size() && answers_.size() >= addresses().size();
  return able_since_ && (all_answer || now - *able_since_ >= times_.seed_patience())
         && count([this](const answer& x) { return x.able && x.id < self_; }) == 0;
}

bool seed_census::is_backed() const {
  return count([this](const answer& x) { return x.backs && x.id == self_; }) > 0
         && is_majority([](const answer& x) { return x.backs; });
}

} // namespace rapid::detail
