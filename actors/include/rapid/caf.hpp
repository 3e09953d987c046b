#pragma once

// All that differs between CAF 0.17 and CAF 1.x in the installed headers.

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <utility>

#include <caf/actor_system_config.hpp>
#include <caf/allowed_unsafe_message_type.hpp>
#include <caf/config.hpp>
#include <caf/event_based_actor.hpp>
#include <caf/type_id.hpp>
#include <caf/typed_actor.hpp>

#if CAF_MAJOR_VERSION >= 1
#include <caf/anon_mail.hpp>
#include <caf/binary_deserializer.hpp>
#include <caf/binary_serializer.hpp>
#include <caf/init_global_meta_objects.hpp>
#include <caf/typed_actor_pointer.hpp>
#else
#include <caf/deserializer.hpp>
#include <caf/group.hpp>
#include <caf/make_message.hpp>
#include <caf/replies_to.hpp>
#include <caf/send.hpp>
#include <caf/serializer.hpp>
#endif

#include "rapid/detail/instance_gate.hpp"

/// On CAF 1.x, the library takes 256 type ids from this one on. Set it with the CMake option of
/// that name. All members must have the same.
#ifndef RAPID_FIRST_TYPE_ID
#define RAPID_FIRST_TYPE_ID 2000
#endif

namespace rapid {
class actor_group;
enum class errc : std::uint8_t;
} // namespace rapid

#if CAF_MAJOR_VERSION >= 1

#define RAPID_DETAIL_TYPE_ID(number, type)                                                         \
  template <>                                                                                      \
  struct caf::type_id<type> {                                                                      \
    static constexpr caf::type_id_t value = RAPID_FIRST_TYPE_ID + (number);                        \
  };                                                                                               \
  template <>                                                                                      \
  struct caf::type_name<type> {                                                                    \
    static constexpr std::string_view value = #type;                                               \
  };

CAF_ERROR_CODE_ENUM(rapid::errc)
RAPID_DETAIL_TYPE_ID(0, rapid::errc)

namespace rapid::detail {

template <class Answer, class... Parts>
using signature_of = caf::result<Answer>(Parts...);

template <class Function>
struct signature;
template <class Answer, class... Parts>
struct signature<Answer(Parts...)> {
  using type = caf::result<Answer>(Parts...);
};
template <class... Answers, class... Parts>
struct signature<caf::result<Answers...>(Parts...)> {
  using type = caf::result<Answers...>(Parts...);
};

using execution_unit = caf::scheduler;
using state_writer = caf::binary_serializer;
using state_reader = caf::binary_deserializer;

template <class Inspector, class Value>
caf::error inspect_whole(Inspector& f, Value& x) {
  if (f.apply(x))
    return {};
  return f.get_error() ? f.get_error() : caf::error{caf::sec::runtime_error};
}

class group_base;

/// Has `self` call `take` with each of the group's messages, and with null at their end. Until the
/// result is disposed of or dropped, it keeps `flow` and the actor alive.
std::shared_ptr<caf::disposable> feed_flow(caf::scheduled_actor& self, const group_base& source,
                                           std::shared_ptr<void> flow,
                                           std::function<void(const caf::message*)> take);

/// What `actor_group` has on CAF 1.x, in place of a `caf::group`.
class group_base {
public:
  group_base() = default;
  explicit group_base(caf::intrusive_ptr<caf::ref_counted> source) : source_(std::move(source)) {}

  explicit operator bool() const noexcept { return source_ != nullptr; }
  bool operator==(const group_base&) const = default;
  caf::ref_counted* get() const noexcept { return source_.get(); }

  /// The messages that are one `Item` as a flow in that actor, as in `observe<view_change>(self)`.
  /// It completes when the member has left. Include `<caf/scheduled_actor/flow.hpp>`.
  template <class Item, class Self>
  auto observe(Self* self) const {
    auto start = [source = *this, self] {
      auto out = std::make_shared<caf::flow::multicaster<Item>>(self);
      auto take = [to = out.get()](const caf::message* news) {
        if (news == nullptr)
          to->close();
        else if (news->match_elements<Item>())
          to->push(news->get_as<Item>(0));
      };
      auto feed = detail::feed_flow(*self, source, out, take);
      auto end = [feed] { feed->dispose(); };
      return out->as_observable().do_finally(end).as_observable();
    };
    return self->make_observable().defer(start).as_observable();
  }

  /// The same for the `pointer_view` of a typed actor.
  template <class Item, class... Signatures>
  auto observe(caf::typed_actor_pointer<Signatures...> self) const {
    return observe<Item>(self.internal_ptr());
  }

private:
  caf::intrusive_ptr<caf::ref_counted> source_;
};

} // namespace rapid::detail

#else

#define RAPID_DETAIL_TYPE_ID(number, type)

namespace rapid::detail {

template <class Function>
struct signature;
template <class Answer, class... Parts>
struct signature<Answer(Parts...)> {
  using type = typename caf::replies_to<Parts...>::template with<Answer>;
};
template <class... Answers, class... Parts>
struct signature<caf::result<Answers...>(Parts...)> {
  using type = typename caf::replies_to<Parts...>::template with<Answers...>;
};

template <class Answer, class... Parts>
using signature_of = caf::typed_mpi<caf::detail::type_list<Parts...>, caf::output_tuple<Answer>>;

using execution_unit = caf::execution_unit;
using state_writer = caf::serializer;
using state_reader = caf::deserializer;
using group_base = caf::group;

template <class Inspector, class Value>
caf::error inspect_whole(Inspector& f, Value& x) {
  return f(x);
}

/// As much of the builder of CAF 1.x as `portable::mail` promises. `Self` is null for no sender.
template <class Self, class... Parts>
struct letter {
  letter delay(caf::timespan span) && { return {self, std::move(parts), span}; }

  template <class Handle>
  void send(const Handle& to) && {
    auto post = [&](Parts&... each) {
      if constexpr (std::is_null_pointer_v<Self>)
        caf::anon_send(to, std::move(each)...);
      else if (wait == caf::timespan{})
        self->send(to, std::move(each)...);
      else
        self->delayed_send(to, wait, std::move(each)...);
    };
    std::apply(post, parts);
  }

  template <class Handle, class Timeout>
  auto request(const Handle& to, Timeout timeout) && {
    return std::apply(
        [&](Parts&... each) { return self->request(to, timeout, std::move(each)...); }, parts);
  }

  Self self;
  std::tuple<Parts...> parts;
  caf::timespan wait{};
};

} // namespace rapid::detail

#endif

/// Declares a message type that stays within the process. The numbers below 48 are for these.
#define RAPID_DETAIL_MESSAGE(number, type)                                                         \
  CAF_ALLOW_UNSAFE_MESSAGE_TYPE(type)                                                              \
  RAPID_DETAIL_TYPE_ID(number, type)

/// For code that must compile on both CAF 0.17 and CAF 1.x, as the examples do. A program for one
/// of them needs none of this, and writes what each comment shows.
namespace rapid::portable {

/// One entry of a `caf::typed_actor`. `signature<int(std::string)>` is
/// `caf::result<int>(std::string)` on CAF 1.x. Write a `caf::result` for an answer of several
/// values.
template <class Function>
using signature = typename detail::signature<Function>::type;

/// `self->mail(parts...)`, for `send`, `delay` and `request`.
template <class Self, class... Parts>
[[nodiscard]] auto mail(const Self& self, Parts... parts) {
#if CAF_MAJOR_VERSION >= 1
  return self->mail(std::move(parts)...);
#else
  return detail::letter<decltype(self.operator->()), Parts...>{self.operator->(),
                                                               {std::move(parts)...}};
#endif
}

/// The same for a pointer.
template <class Self, class... Parts>
[[nodiscard]] auto mail(Self* self, Parts... parts) {
#if CAF_MAJOR_VERSION >= 1
  return self->mail(std::move(parts)...);
#else
  return detail::letter<Self*, Parts...>{self, {std::move(parts)...}};
#endif
}

/// `caf::anon_mail(parts...).send(to)`.
template <class Handle, class... Parts>
void send_to(const Handle& to, Parts&&... parts) {
#if CAF_MAJOR_VERSION >= 1
  caf::anon_mail(std::forward<Parts>(parts)...).send(to);
#else
  caf::anon_send(to, std::forward<Parts>(parts)...);
#endif
}

/// What an `inspect` returns, in place of `f.object(x).fields(…)`.
template <class Inspector, class... Fields>
auto fields(Inspector& f, Fields&... each) {
#if CAF_MAJOR_VERSION >= 1
  return f.begin_tuple(sizeof...(each)) && (f.apply(each) && ...) && f.end_tuple();
#else
  return f(each...);
#endif
}

/// `caf::init_global_meta_objects<Block>()`.
template <class Block>
void add_types([[maybe_unused]] caf::actor_system_config& config) {
#if CAF_MAJOR_VERSION >= 1
  caf::init_global_meta_objects<Block>();
#else
  config.add_message_types<Block>();
#endif
}

/// For one of the library's own types, such as `fencing_token`. CAF 1.x knows those already.
template <class Type>
void add_type([[maybe_unused]] caf::actor_system_config& config,
              [[maybe_unused]] const char* name) {
#if CAF_MAJOR_VERSION < 1
  config.add_message_type<Type>(name);
#endif
}

/// `config.helptext_printed()`.
inline bool helptext_printed(const caf::actor_system_config& config) {
#if CAF_MAJOR_VERSION >= 1
  return config.helptext_printed();
#else
  return config.cli_helptext_printed;
#endif
}

/// `config.remainder()`: the arguments that are not options.
inline std::vector<std::string> remainder(const caf::actor_system_config& config) {
#if CAF_MAJOR_VERSION >= 1
  return {config.remainder().begin(), config.remainder().end()};
#else
  return config.remainder;
#endif
}

/// Sets `caf.scheduler.policy` to `sharing`, which does not poll when idle, and also
/// `caf.scheduler.max-threads` unless that is 0.
inline void share_work(caf::actor_system_config& config, int max_threads = 0) {
#if CAF_MAJOR_VERSION >= 1
  config.set("caf.scheduler.policy", "sharing");
  const auto* const threads = "caf.scheduler.max-threads";
#else
  config.set("scheduler.policy", caf::atom("sharing"));
  const std::string threads = "scheduler.max-threads";
#endif
  if (max_threads > 0)
    config.set(threads, max_threads);
}

} // namespace rapid::portable

#if CAF_MAJOR_VERSION < 1
/// In a message it is a `caf::group`, as it was in release 0.1.0.
template <>
struct caf::detail::implicit_conversions<rapid::actor_group, 0> {
  using type = caf::group;
};
#endif

namespace rapid::detail {

#if CAF_MAJOR_VERSION >= 1

/// Runs an actor's messages past its gate, in place of CAF's own loop, which has no hooks for that.
class gated_mailbox {
public:
  caf::resumable::resume_result take_one(caf::scheduled_actor& self, instance_gate& gate,
                                         execution_unit* unit);
  bool finalize(caf::scheduled_actor& self, instance_gate& gate);
  void put_back(caf::scheduled_actor& self);

private:
  std::vector<caf::mailbox_element_ptr> skipped_;
};

/// An actor whose gate sees each message, and its end before any other actor does.
template <class Self>
class gated : public Self {
public:
  gated(caf::actor_config& config, std::shared_ptr<instance_gate> gate)
      : Self(config), gate_(std::move(gate)) {}

  void on_cleanup(const caf::error& reason) override {
    gate_->note_end(reason);
    mail_.put_back(*this);
    Self::on_cleanup(reason);
  }

  /// The mailbox calls this before the actor's end is told, and CAF again afterwards.
  void on_exit() override {
    if (!std::exchange(has_exited_, true))
      Self::on_exit();
  }

protected:
  auto take_one(execution_unit* unit) { return mail_.take_one(*this, *gate_, unit); }
  bool end_if_done() { return mail_.finalize(*this, *gate_); }
  void end_now(caf::error reason) { this->cleanup(std::move(reason), this->context()); }

  std::shared_ptr<instance_gate> gate_;

private:
  gated_mailbox mail_;
  bool has_exited_ = false;
};

#else

/// An actor whose gate sees each message, and its end before any other actor does.
template <class Self>
class gated : public Self {
public:
  gated(caf::actor_config& config, std::shared_ptr<instance_gate> gate)
      : Self(config), gate_(std::move(gate)) {}

  using Self::consume;
  caf::invoke_message_result consume(caf::mailbox_element& mail) override {
    auto result = gate_->take(mail) ? caf::invoke_message_result::consumed : Self::consume(mail);
    gate_->end_turn();
    return result;
  }

  bool cleanup(caf::error&& reason, execution_unit* unit) override {
    gate_->note_end(reason);
    return Self::cleanup(std::move(reason), unit);
  }

protected:
  auto take_one(execution_unit* unit) { return Self::resume(unit, 1); }
  bool end_if_done() { return this->finalize(); }

  void end_now(caf::error reason) {
    this->on_exit();
    cleanup(std::move(reason), this->context());
  }

  std::shared_ptr<instance_gate> gate_;
};

#endif

} // namespace rapid::detail
