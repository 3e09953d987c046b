# A user's project. `check` copies it out of the checkout, and builds it against Rapid.
cmake_minimum_required(VERSION 3.25)
project(user LANGUAGES CXX)

if(RAPID_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(rapid GIT_REPOSITORY "${RAPID_GIT_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(rapid)
else()
  find_package(rapid REQUIRED)
endif()

add_executable(user main.cpp)
target_link_libraries(user PRIVATE rapid::testing)

if(NOT RAPID_GIT_URL)
  target_compile_definitions(user PRIVATE WITH_OPTIONAL_LIBRARIES)
  target_link_libraries(user PRIVATE rapid::http rapid::sqlite rapid::postgres)
endif()
