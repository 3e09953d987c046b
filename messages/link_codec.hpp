#pragma once

#include "consensus/leases/events.hpp"
#include "consensus/links/frame.hpp"

namespace rapid::detail {

std::string encode_frame(frame whole);
std::string encode_question(const member_question& question);
std::string encode_answer(const member_answer& answer);

// Each gives nothing for bytes that are malformed, or of a kind that this release does not know.
std::optional<frame> decode_frame(const std::string& bytes);
std::optional<member_question> decode_question(const std::string& bytes);
std::optional<member_answer> decode_answer(const std::string& bytes);

} // namespace rapid::detail
