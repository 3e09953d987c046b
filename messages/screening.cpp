#include "messages/screening.hpp"

#include <google/protobuf/io/coded_stream.h>

#include "consensus/detection/alert_table.hpp"
#include "consensus/protocol/wire.hpp"
#include "topology/attributes.hpp"

namespace rapid::detail::wire {

namespace {

using google::protobuf::io::CodedInputStream;
using google::protobuf::io::CodedOutputStream;

/// For one member or alert, and for all the fields of one message that are no list.
constexpr std::size_t max_item_bytes = std::size_t{32} << 10U;
/// In one packet. A tag counts for ten bytes or more against `max_configuration_bytes`.
constexpr std::size_t max_items = 8 * max_members;
constexpr std::size_t max_tags = max_message_bytes / 10;

struct nesting {
  part outer;
  std::uint32_t field;
  part inner;
  /// 1 for a field that is no list.
  std::size_t most;
};

constexpr std::array nestings{
    nesting{part::packet, 7, part::alerts, 1},
    nesting{part::packet, 8, part::votes, 1},
    nesting{part::packet, 9, part::decisions, 1},
    nesting{part::packet, 11, part::snapshot, 1},
    nesting{part::packet, 17, part::promise, 1},
    nesting{part::packet, 18, part::accept, 1},
    nesting{part::packet, 25, part::suspects, 1},
    nesting{part::packet, 27, part::server_query, 1},
    nesting{part::alerts, 1, part::alert, max_members + max_joiners},
    nesting{part::votes, 1, part::bitmap, 1024},
    nesting{part::decisions, 1, part::decision, 1024},
    nesting{part::snapshot, 5, part::member, max_members},
    nesting{part::snapshot, 10, part::member, max_servers},
    nesting{part::promise, 5, part::change, 1},
    nesting{part::accept, 2, part::change, 1},
    nesting{part::suspects, 1, part::id, max_members},
    nesting{part::suspects, 2, part::id, max_members},
    nesting{part::server_query, 5, part::address, max_members},
    nesting{part::change, 1, part::member, max_members},
    nesting{part::change, 2, part::id, max_members},
    nesting{part::change, 3, part::id, max_members},
    nesting{part::change, 4, part::member, max_members},
    nesting{part::decision, 2, part::change, 1},
    nesting{part::member, 4, part::tag, max_tag_bytes},
    nesting{part::alert, 2, part::member, 1},
    nesting{part::alert, 6, part::tag, max_tag_bytes},
};

static_assert(std::ranges::is_sorted(nestings, {}, &nesting::outer));

constexpr std::uint32_t length_delimited = 2;

/// Calls `visit(rule, content, whole)` for each field, until that returns false. `rule` is null for
/// a field that holds no list, and `whole` has the field's tag and length too.
template <class Visit>
bool all_fields(part kind, std::string_view bytes, Visit visit) {
  const std::span rules{std::ranges::lower_bound(nestings, kind, {}, &nesting::outer),
                        std::ranges::upper_bound(nestings, kind, {}, &nesting::outer)};
  CodedInputStream in{reinterpret_cast<const std::uint8_t*>(bytes.data()),
                      static_cast<int>(bytes.size())};
  auto position = [&] { return static_cast<std::size_t>(in.CurrentPosition()); };
  while (position() < bytes.size()) {
    auto start = position();
    auto tag = in.ReadTag();
    auto type = tag & 7U;
    std::uint64_t length = type == 1 ? 8 : 4;
    auto has_number = type == 0 || type == length_delimited;
    if (tag < 8 || (has_number ? !in.ReadVarint64(&length) : type != 1 && type != 5))
      return false;
    length = type == 0 ? 0 : length;
    auto content = bytes.substr(position(), length);
    if (content.size() != length || !in.Skip(static_cast<int>(length)))
      return false;
    auto rule = std::ranges::find(rules, tag >> 3U, &nesting::field);
    auto whole = bytes.substr(start, position() - start);
    auto is_nested = rule != rules.end() && type == length_delimited;
    // The parser refuses some padded numbers, and would do that only after all items before them.
    auto is_padded =
        whole.size() - length
        != CodedOutputStream::VarintSize32(tag) + CodedOutputStream::VarintSize64(length);
    if ((is_nested && is_padded) || !visit(is_nested ? &*rule : nullptr, content, whole))
      return false;
  }
  return true;
}

struct list_counter {
  std::size_t items = 0;
  std::size_t tags = 0;

  bool is_bounded(part kind, std::string_view bytes) {
    if (kind == part::tag)
      return ++tags <= max_tags;
    if (++items > max_items || (kind >= part::member && bytes.size() > max_item_bytes))
      return false;
    std::array<std::size_t, nestings.size()> seen{};
    std::size_t other_bytes = 0;
    return kind > part::alert
           || all_fields(kind, bytes, [&](const nesting* rule, auto content, auto whole) {
                if (rule == nullptr)
                  return (other_bytes += whole.size()) <= max_item_bytes;
                return ++seen[rule - nestings.data()] <= rule->most
                       && is_bounded(rule->inner, content);
              });
  }
};

void append_number(std::string& out, std::size_t value) {
  std::array<std::uint8_t, 10> bytes{};
  out.append(bytes.data(), CodedOutputStream::WriteVarint64ToArray(value, bytes.data()));
}

std::optional<std::string> strip(part kind, std::string_view bytes,
                                 const std::function<bool(part, std::string_view)>& is_valid) {
  std::string rest;
  auto all_valid = all_fields(kind, bytes, [&](const nesting* rule, auto content, auto whole) {
    if (rule == nullptr) {
      rest += whole;
      return true;
    }
    if (rule->inner >= part::member)
      return is_valid(rule->inner, content);
    auto inner = strip(rule->inner, content, is_valid);
    if (!inner || rule->most > 1)
      return inner && is_valid(rule->inner, *inner);
    append_number(rest, rule->field << 3U | length_delimited);
    append_number(rest, inner->size());
    rest += *inner;
    return true;
  });
  return all_valid && rest.size() <= max_unscreened_bytes ? std::optional{rest} : std::nullopt;
}

} // namespace

bool has_bounded_lists(std::string_view packet) {
  // The parser would build a first body whole, and then drop it for the second.
  auto has_lists = false;
  auto ends_with_its_lists = [&](const nesting* rule, auto, auto) {
    return !std::exchange(has_lists, rule != nullptr);
  };
  return all_fields(part::packet, packet, ends_with_its_lists)
         && list_counter{}.is_bounded(part::packet, packet);
}

std::optional<std::string>
without_valid_items(std::string_view packet,
                    const std::function<bool(part, std::string_view)>& is_valid) {
  return strip(part::packet, packet, is_valid);
}

} // namespace rapid::detail::wire
