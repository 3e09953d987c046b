#pragma once

#include <concepts>
#include <functional>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <caf/message.hpp>

namespace rapid::patterns {

/// Takes the key out of a message that has a struct of yours. A key is a string or an integer. An
/// integer stands for its decimal text, so `7` and `"7"` are one key.
class key_function {
public:
  /// Finds no key in any struct.
  key_function() = default;

  /// From a field or a getter, as in `&deposit::owner`.
  template <class Key, class Part>
  key_function(Key Part::*field) { // NOLINT(*-explicit-*)
    add<Part>(field);
  }

  /// From a function that takes a `const deposit&`, say.
  template <class Function>
  requires(!std::same_as<Function, key_function>) && requires(Function f) { std::function{f}; }
  key_function(Function function) { // NOLINT(*-explicit-*)
    add_function(std::function{std::move(function)});
  }

  /// From one of the above for each struct, as in `{&deposit::owner, &withdrawal::owner}`.
  key_function(std::initializer_list<key_function> several) {
    for (const auto& each : several)
      readers_.insert(readers_.end(), each.readers_.begin(), each.readers_.end());
  }

  /// The key of the first of those structs that the message has. Otherwise its first
  /// `std::string`, or else its first integer.
  std::optional<std::string> operator()(const caf::message& content) const;

private:
  static std::string text_of(std::string_view key) { return std::string{key}; }
  static std::string text_of(std::integral auto key) { return std::to_string(key); }

  template <class Key, class Part>
  void add_function(std::function<Key(Part)> function) {
    add<std::remove_cvref_t<Part>>(std::move(function));
  }

  template <class Part, class Reader>
  void add(Reader read) {
    readers_.emplace_back([read](const caf::message& content) -> std::optional<std::string> {
      for (std::size_t i = 0; i < content.size(); ++i)
        if (content.match_element<Part>(i))
          return text_of(std::invoke(read, content.get_as<Part>(i)));
      return std::nullopt;
    });
  }

  std::vector<std::function<std::optional<std::string>(const caf::message&)>> readers_;
};

} // namespace rapid::patterns
