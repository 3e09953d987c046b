#pragma once

#include <boost/test/unit_test.hpp>
#include <rapid/error.hpp>

namespace rapid::test {

inline void require_success(const caf::error& error) {
  BOOST_TEST_REQUIRE(!error, (error ? describe(error) : ""));
}

} // namespace rapid::test
