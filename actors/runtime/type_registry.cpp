#include "actors/runtime/type_ids.hpp"

#include "actors/runtime/link_messages.hpp"
#include "rapid/monitor.hpp"
#include "rapid/patterns.hpp"

#if CAF_MAJOR_VERSION >= 1

#include <caf/detail/make_meta_object.hpp>

template <>
struct caf::inspector_access<rapid::errc> : caf::inspector_access_base<rapid::errc> {
  template <class Inspector>
  static bool apply(Inspector& f, rapid::errc& x) {
    return f.apply([&] { return static_cast<std::uint8_t>(x); },
                   [&](std::uint8_t code) { return x = rapid::errc{code}, true; });
  }
};

namespace rapid::detail {
namespace {

void enter_type(caf::type_id_t id, const caf::detail::meta_object& meta) {
  caf::detail::set_global_meta_objects(id, caf::make_span(&meta, 1));
}

void make_room_for_types() {
  constexpr std::size_t end = RAPID_FIRST_TYPE_ID + all_type_ids;
  static_assert(RAPID_FIRST_TYPE_ID >= caf::first_custom_type_id && end < caf::invalid_type_id);
  if (auto size = caf::detail::global_meta_objects().size(); size < end)
    std::ranges::fill(caf::detail::resize_global_meta_objects(end).subspan(size),
                      caf::detail::meta_object{});
}

template <class... Types>
void enter_travelling_types() {
  (enter_type(caf::type_id_v<Types>, caf::detail::make_meta_object<Types>(caf::type_name_v<Types>)),
   ...);
}

template <class... Types>
void enter_local_types() {
  (register_local_type<Types>(), ...);
}

template <class Inspector, class Value>
bool refuse_to_serialize(Inspector& f, Value*) {
  f.emplace_error(caf::sec::unsafe_type);
  return false;
}

[[maybe_unused]] const bool are_types_registered = (register_types(), true);

} // namespace

bool register_local_type(caf::type_id_t id, caf::detail::meta_object meta) {
  meta.save_binary = refuse_to_serialize;
  meta.load_binary = refuse_to_serialize;
  meta.save = refuse_to_serialize;
  meta.load = refuse_to_serialize;
  meta.stringify = [](std::string& text, const void*) { text += "rapid::…"; };
  make_room_for_types();
  // CAF takes a second type of the same name for the first.
  if (const auto* known = caf::detail::global_meta_object_or_null(id))
    if (known->type_name == meta.type_name && known->simple_size != meta.simple_size)
      throw std::logic_error{"two message types are named " + std::string{meta.type_name}};
  enter_type(id, meta);
  return true;
}

void register_types() {
  [[maybe_unused]] static const auto once = [] {
    make_room_for_types();
    caf::core::init_global_meta_objects();
    auto codes = caf::detail::make_meta_object<errc>(caf::type_name_v<errc>);
    codes.stringify = [](std::string& text, const void* code) {
      text += "rapid::errc " + std::to_string(*static_cast<const std::uint8_t*>(code));
    };
    enter_type(caf::type_id_v<errc>, codes);
    enter_travelling_types<patterns::fencing_token, frame_atom, old_entry_atom, string_list>();
    enter_local_types<view, view_change, status, get_view, get_status, get_counters, counter_values,
                      subscribe, unsubscribe, set_tags, add_tags, confirm_view, set_health, leave,
                      reform, manage_keys, key_census, set_keys, get_diagnostics, diagnostics,
                      verdict, probe_result, send_event, user_event, send_query, query,
                      query_answer, query_result, serve_queries, patterns::filtered_view>();
    return true;
  }();
}

} // namespace rapid::detail

#else

void rapid::detail::register_types() {}

#endif
