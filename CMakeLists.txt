cmake_minimum_required(VERSION 3.25)
project(rapid VERSION 0.1.0 LANGUAGES CXX)

option(RAPID_BUILD_APPS "Build the rapid command, the simulator and the examples" ${PROJECT_IS_TOP_LEVEL})
option(RAPID_WERROR "Treat warnings as errors" OFF)
set(RAPID_SANITIZE "" CACHE STRING "What to pass to -fsanitize=")

list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
include(compiler)

find_package(CAF 0.17.6...<0.18 REQUIRED)
find_package(Boost 1.74 REQUIRED)
find_package(Protobuf REQUIRED)
find_package(spdlog REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(sodium REQUIRED IMPORTED_TARGET libsodium)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)

# The demo needs no test library, so by default the tests are built only where it is installed.
find_package(Boost 1.74 QUIET OPTIONAL_COMPONENTS unit_test_framework)
if(PROJECT_IS_TOP_LEVEL AND TARGET Boost::unit_test_framework)
  set(tests_by_default ON)
endif()
option(RAPID_BUILD_TESTS "Build the tests, which need the apps" ${tests_by_default})

add_subdirectory(topology)
add_subdirectory(consensus)
add_subdirectory(messages)
add_subdirectory(actors)

if(RAPID_BUILD_APPS)
  add_subdirectory(apps)
  if(RAPID_BUILD_TESTS)
    enable_testing()
    add_subdirectory(tests)
  endif()
endif()
