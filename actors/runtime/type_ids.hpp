#pragma once

// CAF 1.x wants a number for each type in a message, and a table of what it may do with each.

#include <algorithm>
#include <array>
#include <string_view>

#include "actors/runtime/message_names.hpp"
#include "rapid/caf.hpp"

#if CAF_MAJOR_VERSION >= 1
#include <caf/detail/meta_object.hpp>
#include <caf/detail/padded_size.hpp>
#endif

namespace rapid {

/// From out here, only argument-dependent lookup finds the function, and so only for the types of
/// `rapid::detail`.
template <class Type>
concept internal_type = requires(Type* x) {
  is_internal_type(x);
};

} // namespace rapid

namespace rapid::detail {

void is_internal_type(...);

/// The type's place in `message_names`, or the size of that.
template <class Type>
constexpr auto place_among_messages() {
  std::string_view full = __PRETTY_FUNCTION__;
  full = full.substr(full.find("= ") + 2);
  std::array<char, 128> bare{};
  std::size_t size = 0;
  std::size_t word = 0;
  for (auto c : full.substr(0, full.find_first_of(";]"))) {
    if (c == ':' || (c == ' ' && std::string_view{&bare.at(word), size - word} == "const"))
      size = word;
    else if (c != ' ' && size + 1 < bare.size())
      bare.at(size++) = c;
    word = c == '<' ? size : word;
  }
  return static_cast<std::size_t>(
      std::ranges::find(message_names, std::string_view{bare.data(), size})
      - message_names.begin());
}

template <class Type>
concept listed_message = internal_type<Type> && place_among_messages<Type>()
< message_names.size();

/// Makes CAF's own types and the installed ones known. It has run before `main`, since the table
/// must not grow once an actor system exists.
void register_types();

} // namespace rapid::detail

/// No internal type ever leaves the process, so none needs to be serialized. CAF refuses to compile
/// a message with a type that is not in `message_names`.
template <rapid::detail::listed_message Message>
struct caf::allowed_unsafe_message_type<Message> : std::true_type {};

#if CAF_MAJOR_VERSION == 1 && CAF_MINOR_VERSION == 0

/// CAF 1.0 checks a typed behavior with a version of this whose cost doubles with each signature.
template <class First, class... Rest, class Value>
struct caf::detail::tl_remove<caf::type_list<First, Rest...>, Value> {
  template <class... Kept>
  static std::conditional_t<std::is_same_v<First, Value>, caf::type_list<Kept...>,
                            caf::type_list<First, Kept...>>
      keep(caf::type_list<Kept...>);

  using type = decltype(keep(typename tl_remove<caf::type_list<Rest...>, Value>::type{}));
};

#endif

#if CAF_MAJOR_VERSION >= 1

namespace rapid::detail {

inline constexpr std::size_t installed_type_ids = 48;
inline constexpr std::size_t all_type_ids = 256;
static_assert(installed_type_ids + message_names.size() <= all_type_ids);

/// For a type that stays within the process. Returns true.
bool register_local_type(caf::type_id_t id, caf::detail::meta_object meta);

template <class Type>
bool register_local_type() {
  caf::detail::meta_object meta{};
  meta.type_name = caf::type_name<Type>::value;
  meta.padded_size = caf::detail::padded_size_v<Type>;
  meta.simple_size = sizeof(Type);
  meta.destroy = [](void* x) noexcept { static_cast<Type*>(x)->~Type(); };
  // CAF makes one only to read it from a connection, which then fails.
  meta.default_construct = [](void* at) {
    if constexpr (std::is_default_constructible_v<Type>)
      new (at) Type();
    else
      throw std::invalid_argument{"a peer has sent one of Rapid's local messages"};
  };
  meta.copy_construct = [](void* at, const void* x) {
    new (at) Type(*static_cast<const Type*>(x));
  };
  meta.move_construct = [](void* at, void* x) { new (at) Type(std::move(*static_cast<Type*>(x))); };
  return register_local_type(caf::type_id<Type>::value, meta);
}

template <class Type>
inline const bool is_registered = register_local_type<Type>();

} // namespace rapid::detail

template <rapid::detail::listed_message Message>
struct caf::type_name<Message> {
  static constexpr std::string_view value =
      rapid::detail::message_names[rapid::detail::place_among_messages<Message>()];
};

/// Whoever asks for the id has the type registered before `main`.
template <rapid::detail::listed_message Message>
struct caf::type_id<Message> {
  static constexpr auto value =
      static_cast<caf::type_id_t>(RAPID_FIRST_TYPE_ID + rapid::detail::installed_type_ids
                                  + rapid::detail::place_among_messages<Message>());
  using registration = std::integral_constant<const bool*, &rapid::detail::is_registered<Message>>;
};

#endif
