# Defines rapid::rapid, rapid::patterns and rapid::testing. Also rapid::http, rapid::sqlite and
# rapid::postgres, each where its library is found.
include(CMakeFindDependencyMacro)

list(PREPEND CMAKE_MODULE_PATH "${CMAKE_CURRENT_LIST_DIR}")
find_dependency(CAF)
list(POP_FRONT CMAKE_MODULE_PATH)
find_dependency(Protobuf)
find_dependency(spdlog)
find_dependency(PkgConfig)
pkg_check_modules(rapid_sodium REQUIRED IMPORTED_TARGET libsodium)
pkg_check_modules(rapid_xxhash REQUIRED IMPORTED_TARGET libxxhash)

include("${CMAKE_CURRENT_LIST_DIR}/rapid-targets.cmake")

find_package(prometheus-cpp QUIET)
if(prometheus-cpp_FOUND)
  include("${CMAKE_CURRENT_LIST_DIR}/rapid-http-targets.cmake" OPTIONAL)
endif()

find_package(SQLite3 QUIET)
if(SQLite3_FOUND)
  include("${CMAKE_CURRENT_LIST_DIR}/rapid-sqlite-targets.cmake" OPTIONAL)
endif()

find_package(PostgreSQL QUIET)
if(PostgreSQL_FOUND)
  include("${CMAKE_CURRENT_LIST_DIR}/rapid-postgres-targets.cmake" OPTIONAL)
endif()
