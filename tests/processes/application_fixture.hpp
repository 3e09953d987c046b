#pragma once

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/scoped_actor.hpp>
#include <rapid/membership.hpp>

#include "tests/processes/agents_fixture.hpp"

namespace rapid::test {

/// An application with two workers in the test's own process, beside real agents.
struct application_fixture : agents_fixture {
  struct two_workers : caf::actor_system_config {
    two_workers() {
      configure(*this);
      portable::share_work(*this, 2);
    }
  };

  application_fixture() = default;
  application_fixture(const application_fixture&) = delete;
  application_fixture& operator=(const application_fixture&) = delete;

  ~application_fixture() {
    for (const auto& node : nodes)
      caf::anon_send_exit(node.actor(), caf::exit_reason::kill);
  }

  membership spawn(options given) {
    auto node = spawn_membership(system, std::move(given));
    if (!node)
      BOOST_FAIL(describe(node.error()));
    return nodes.emplace_back(*node);
  }

  template <class Answer, class Request>
  Answer ask(const membership& node, Request request) {
    Answer result;
    caf::scoped_actor self{system};
    self->request(node.actor(), patience, request)
        .receive([&](const Answer& answer) { result = answer; },
                 [](const caf::error& error) { BOOST_ERROR(describe(error)); });
    return result;
  }

  rapid::view view_of(const membership& node) { return ask<rapid::view>(node, get_view{}); }

  std::uint64_t count(const membership& node, const std::string& name) {
    return ask<counter_values>(node, get_counters{}).by_name.at(name);
  }

  two_workers config;
  caf::actor_system system{config};
  std::vector<membership> nodes;
};

} // namespace rapid::test
