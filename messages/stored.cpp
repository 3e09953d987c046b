#include "messages/stored.hpp"

#include <boost/endian/conversion.hpp>
#include <xxhash.h>

#include "messages/stored.pb.h"
#include "topology/address_text.hpp"

namespace rapid::detail::stored {

namespace {

constexpr std::uint16_t version = 1;
constexpr std::size_t head_bytes = 8;
constexpr std::size_t tail_bytes = 8;

std::string checksum(std::string_view bytes) {
  auto sum = boost::endian::native_to_big(XXH3_64bits(bytes.data(), bytes.size()));
  return {reinterpret_cast<const char*>(&sum), tail_bytes};
}

std::string frame(char kind, const google::protobuf::MessageLite& content) {
  auto file = std::string{"RAPID"} + kind + static_cast<char>(version >> 8U)
              + static_cast<char>(version) + content.SerializeAsString();
  return file + checksum(file);
}

std::optional<problem> unframe(std::string_view file, char kind,
                               google::protobuf::MessageLite& content) {
  if (file.size() < head_bytes + tail_bytes || !file.starts_with(std::string{"RAPID"} + kind))
    return problem::damaged;
  auto covered = file.substr(0, file.size() - tail_bytes);
  if (!file.ends_with(checksum(covered)))
    return problem::damaged;
  if (boost::endian::load_big_u16(reinterpret_cast<const unsigned char*>(&file[6])) > version)
    return problem::newer_version;
  if (!content.ParseFromString(std::string{covered.substr(head_bytes)}))
    return problem::damaged;
  return std::nullopt;
}

} // namespace

std::string encode(const peers& content) {
  pb::StoredPeers out;
  out.set_cluster(content.cluster);
  for (const auto& where : content.addresses)
    out.add_addresses(to_string(where));
  return frame('P', out);
}

std::string encode(const keys& content) {
  pb::StoredKeys out;
  out.mutable_configured()->Add(content.configured.begin(), content.configured.end());
  for (const auto& key : content.rotated)
    out.add_keys(key.bytes.data(), key.bytes.size());
  return frame('K', out);
}

std::variant<peers, problem> decode_peers(std::string_view file) {
  pb::StoredPeers in;
  if (auto trouble = unframe(file, 'P', in))
    return *trouble;
  peers result{in.cluster(), {}};
  try {
    for (const auto& text : in.addresses())
      result.addresses.push_back(parse_host_and_port(text).literal().value());
  } catch (const std::exception&) {
    return problem::damaged;
  }
  return result;
}

std::variant<keys, problem> decode_keys(std::string_view file) {
  pb::StoredKeys in;
  if (auto trouble = unframe(file, 'K', in))
    return *trouble;
  keys result{{in.configured().begin(), in.configured().end()}, {}};
  for (const auto& bytes : in.keys()) {
    auto& key = result.rotated.emplace_back().bytes;
    if (bytes.size() != key.size())
      return problem::damaged;
    std::copy(bytes.begin(), bytes.end(), key.begin());
  }
  if (result.rotated.empty() || result.rotated.size() > max_keys)
    return problem::damaged;
  return result;
}

} // namespace rapid::detail::stored
