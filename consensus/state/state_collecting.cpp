#include "consensus/state/state_collecting.hpp"

#include "topology/attributes.hpp"

namespace rapid::detail {

bool state_collecting::has_arrived(const std::string& key) const {
  return table_->is_own(key) && std::ranges::all_of(debts_, [&](const auto& each) {
           auto known = each.second.is_free.find(key);
           return each.second.is_done || (known != each.second.is_free.end() && known->second);
         });
}

void state_collecting::on(const table_followed&) {
  auto has_seen_all = table_->seen().follows(seen_);
  seen_ = table_->seen();
  if (!has_seen_all || since_ != table_->since()) {
    asked_.clear();
    for (auto& [who, its] : debts_)
      its = {};
    find_debtors(has_seen_all);
    placement_ = table_->placement();
    since_ = table_->since();
  }
  std::erase_if(debts_, [this](const auto& x) { return seen_.view.find(x.first) == nullptr; });
  fetch();
  tell(collecting_advanced{});
}

/// Between two members that both keep their standing, no key moves.
void state_collecting::find_debtors(bool has_seen_all) {
  const auto& next = table_->placement();
  if (std::ranges::count(next.candidates(), seen_.self, &member::id) == 0)
    return debts_.clear();
  auto is_steady = has_seen_all && next.keeps_standing(seen_.self, placement_);
  auto mark = mark_of(table_->what().entry());
  for (const auto& who : is_steady ? std::span{placement_.candidates()} : seen_.view.members())
    if (who.id() != seen_.self && has_mark(who, mark)
        && !(is_steady && next.keeps_standing(who.id(), placement_)))
      debts_[who.id()];
}

void state_collecting::fetch() {
  for (auto& [who, its] : debts_) {
    if (its.is_fetching)
      continue;
    its.is_fetching = now() >= its.ask_at;
    its.is_fetching ? ask({who, {}, true}) : wake_at(its.ask_at);
  }
}

void state_collecting::on(const states_wanted& wish) {
  for (auto& [who, its] : debts_) {
    if (its.is_done || its.silent_since)
      continue;
    std::vector<std::string> keys;
    for (const auto& key : wish.keys) {
      if (table_->is_own(key) && its.is_free.try_emplace(key, false).second)
        keys.push_back(key);
      if (keys.size() == member_question::max_keys)
        ask({who, std::exchange(keys, {})});
    }
    if (!keys.empty())
      ask({who, std::move(keys)});
  }
}

void state_collecting::ask(open_question what, std::vector<std::string> taken) {
  auto number = random();
  tell(ask_member{what.to,
                  number,
                  {.about = member_question::topic::states,
                   .epoch = seen_.view.epoch(),
                   .keys = what.keys,
                   .asker = seen_.self,
                   .taken = std::move(taken),
                   .wants_all = what.wants_all}});
  asked_[number] = std::move(what);
}

void state_collecting::on(const member_answered& news) {
  auto asked = asked_.extract(news.number);
  auto debtor = asked ? debts_.find(asked.mapped().to) : debts_.end();
  if (debtor == debts_.end())
    return;
  auto& question = asked.mapped();
  auto& [who, its] = *debtor;
  const auto& answer = news.what;
  // One that keeps no such states hosts the name in another way, with a store, say.
  if (answer.is_clean || answer.is_unknown) {
    debts_.erase(debtor);
    return tell(collecting_advanced{});
  }
  if (!answer.yes || answer.is_done) {
    for (const auto& key : question.keys)
      if (!its.is_free[key])
        its.is_free.erase(key);
    its.is_fetching = its.is_fetching && !question.wants_all;
    its.ask_at = now() + (answer.yes ? times().link_gap() : times().resend());
    wake_at(its.ask_at);
    if (!answer.yes)
      return note_silence(who, its);
  }
  auto was_silent = std::exchange(its.silent_since, std::nullopt).has_value();
  if (answer.is_done ? !std::exchange(its.is_done, true) : was_silent)
    tell(collecting_advanced{});
  if (answer.is_done)
    return;
  auto taken = adopt(answer, its);
  for (const auto& key : answer.keys)
    its.is_free[key] = true;
  if (!answer.keys.empty())
    tell(collecting_advanced{answer.keys});
  std::erase_if(question.keys, [&free = its.is_free](const auto& key) { return free[key]; });
  if (question.wants_all || !question.keys.empty() || !taken.empty())
    ask(std::move(question), std::move(taken));
}

/// Returns the keys that the debtor may now forget.
std::vector<std::string> state_collecting::adopt(const member_answer& answer, const debt& its) {
  std::vector<std::string> taken;
  states_adopted news;
  for (const auto& [key, bytes] : answer.parcels) {
    // Once the debtor has no copy, an instance may have erased the record, and this one is old.
    auto known = its.is_free.find(key);
    if (its.is_done || (known != its.is_free.end() && known->second) || !table_->is_own(key))
      continue;
    taken.push_back(key);
    if (table_->adopt(key, bytes))
      news.keys.push_back(key);
  }
  count(counter::states_taken, news.keys.size());
  if (!news.keys.empty())
    tell(std::move(news));
  return taken;
}

void state_collecting::note_silence(const member_id& who, debt& its) {
  its.silent_since = its.silent_since.value_or(now());
  if (!its.is_done && now() - *its.silent_since >= times().link_patience())
    log(severity::warn,
        "keys of " + printable(table_->what().name) + " wait for their state, since "
            + printable(seen_.view.find(who)->name()) + " does not answer",
        "state awaited");
}

void state_collecting::on(const wake&) {
  fetch();
}

} // namespace rapid::detail
