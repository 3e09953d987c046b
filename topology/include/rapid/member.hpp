#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "rapid/address.hpp"
#include "rapid/ids.hpp"

namespace rapid {

/// A member's metadata: UTF-8 keys and values, at most 4 KiB in all.
using tag_map = std::map<std::string, std::string, std::less<>>;

/// One process in a view. An immutable value, cheap to copy.
class member {
public:
  /// Makes a member that stands for nobody: its id is false.
  member();

  /// Makes a member. An empty name stands for the address.
  member(member_id id, rapid::address address, std::string name = {}, tag_map tags = {});

  /// The member's identity. All else is an attribute.
  const member_id& id() const noexcept { return data_->id; }

  /// Where the other members reach it.
  const rapid::address& address() const noexcept { return data_->address; }

  /// A label for people, which need not be unique.
  std::string name() const { return has_name() ? data_->name : to_string(address()); }

  /// Whether it was given a name, or goes by its address.
  bool has_name() const noexcept { return !data_->name.empty(); }

  /// Its metadata.
  const tag_map& tags() const noexcept { return data_->tags; }

  /// Compares the id and all attributes.
  friend bool operator==(const member& x, const member& y) {
    return x.data_ == y.data_ || *x.data_ == *y.data_;
  }

private:
  struct data {
    member_id id;
    rapid::address address;
    std::string name;
    tag_map tags;
    bool operator==(const data&) const = default;
  };

  std::shared_ptr<const data> data_;
};

/// Why a member is no longer in the view.
enum class removal_reason {
  /// Its observers lost it, or another process took its address.
  failed,
  /// It asked to go.
  left,
};

/// Gives `failed` or `left`.
std::string to_string(removal_reason reason);

} // namespace rapid
