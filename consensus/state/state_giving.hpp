#pragma once

#include "consensus/protocol/machine.hpp"
#include "consensus/state/kept_states.hpp"

namespace rapid::detail {

/// The table or its view has changed, so a question that waits may have an answer.
struct states_changed {};

/// The other side of `state_collecting`: gives strays to their owners, and forgets each once its
/// owner says that it has it.
///
/// Invariant: it serves a question only under the placement that the asker had. So a record is
/// forgotten here only while its one owner under that placement has a copy, and that member in turn
/// forgets it only under a later placement.
class state_giving : public machine {
public:
  /// For one answer. A record that is larger goes alone.
  static constexpr std::size_t max_parcels = 256;
  static constexpr std::size_t max_parcel_bytes = std::size_t{256} << 10U;

  /// `table` must outlive the machine.
  state_giving(environment given, kept_states* table) : machine(std::move(given)), table_(table) {}

  void on(const member_asked& asked) {
    if (request fresh{asked, now() + times().link_gap()}; !serve(fresh))
      waiting_.push_back(std::move(fresh));
  }

  void on(const states_changed&) { review(); }
  void on(const wake&) { review(); }

private:
  struct request : member_asked {
    instant end;
  };

  /// Returns false if it must wait.
  bool serve(request& each) {
    auto is_behind = table_->seen().view.epoch() < each.what.epoch;
    member_answer result{.yes = !is_behind && each.what.epoch >= table_->since()};
    if (result.yes) {
      for (const auto& key : std::exchange(each.what.taken, {}))
        if (table_->owner_of(key) == each.what.asker && table_->drop_stray(key))
          count(counter::states_given);
      fill(result, each.what);
    }
    auto has_news = result.is_done || !result.keys.empty() || !result.parcels.empty();
    if ((is_behind || (result.yes && !has_news)) && now() < each.end) {
      wake_at(each.end);
      return false;
    }
    tell(answer_member{each.ticket, std::move(result)});
    return true;
  }

  void fill(member_answer& result, const member_question& question) const {
    auto its = table_->all_strays().find(question.asker);
    result.is_clean = table_->all_strays().empty();
    result.is_done = its == table_->all_strays().end();
    if (result.is_done)
      return;
    std::size_t bytes = 0;
    auto add = [&](const std::string& key) {
      if (result.parcels.size() == max_parcels || bytes >= max_parcel_bytes)
        return false;
      const auto& added = result.parcels.emplace_back(parcel{key, table_->bytes_of(key)});
      bytes += added.key.size() + added.bytes.size();
      return true;
    };
    for (const auto& key : question.keys) {
      if (its->second.ready.contains(key))
        add(key);
      else if (!table_->all().contains(key))
        result.keys.push_back(key);
    }
    if (question.wants_all)
      for (auto key : its->second.ready)
        if (!add(std::string{key}))
          break;
  }

  void review() {
    std::erase_if(waiting_, [this](request& each) { return serve(each); });
  }

  kept_states* table_;
  std::vector<request> waiting_;
};

} // namespace rapid::detail
