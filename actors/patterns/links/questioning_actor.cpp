#include "actors/patterns/links/questioning_actor.hpp"

#include "messages/link_codec.hpp"

namespace rapid::detail {

questioning_actor::questioning_actor(caf::actor_config& config, link_pool_ptr links)
    : answering_actor(config, links->shared), links_(std::move(links)) {
  wiring()
      .call<ask_member>([this](const ask_member& question) { put_question(question); })
      .call<answer_member>([this](const answer_member& told) { give_answer(told); });
}

void questioning_actor::end() {
  own_ = nullptr;
  tickets_.clear();
}

void questioning_actor::put_question(const ask_member& question) {
  using topic = member_question::topic;
  auto about = question.what.about;
  auto entry = about == topic::lease        ? grants_entry
               : about == topic::departures ? departures_entry
               : about == topic::census     ? census_entry
                                            : own_entry();
  auto callee = links_->callee_on(question.to, entry, own());
  if (!callee)
    return tell(caf::actor{this}, outcome_batch{question.to, {{question.number, fate::unsent}}});
  call_batch batch{this, shared().intern({entry, {}, true}), true};
  batch.calls.push_back({question.number,
                         {},
                         caf::make_message(encode_question(question.what)),
                         now() + question.what.lease + 2 * times().link_gap(),
                         own().stamp()});
  post(callee, std::move(batch));
}

member_answer questioning_actor::read_answer(const outcome& result) {
  if (!result.content.match_elements<std::string>())
    return {.is_unknown = result.end == fate::unknown_name};
  return decode_answer(result.content.get_as<std::string>(0)).value_or(member_answer{});
}

void questioning_actor::take_questions(const call_batch& batch) {
  for (const auto& each : batch.calls) {
    auto question = each.content.match_elements<std::string>()
                        ? decode_question(each.content.get_as<std::string>(0))
                        : std::nullopt;
    // One that is for another id is about the epochs of another lineage, for all we know.
    if (!question || each.routed_by.incarnation != own().incarnation) {
      answer(batch.reply_to, {each.number, fate::unsent});
    } else {
      tickets_[++last_ticket_] = {batch.reply_to, each.number};
      note_question({last_ticket_, *question});
    }
  }
}

void questioning_actor::give_answer(const answer_member& told) {
  auto ticket = tickets_.extract(told.ticket);
  RAPID_INVARIANT(!ticket.empty());
  const auto& [to, number] = ticket.mapped();
  answer(to, {number, fate::answered, {}, caf::make_message(encode_answer(told.what))});
}

} // namespace rapid::detail
