# How our own targets are compiled. None of it reaches a project that uses the library.

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
  endif()
  string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
  if(RAPID_SANITIZE)
    set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1 -fno-omit-frame-pointer")
    add_compile_options(-fsanitize=${RAPID_SANITIZE} -fno-sanitize-recover=undefined)
    add_link_options(-fsanitize=${RAPID_SANITIZE})
    # CAF binds a reference to null when it spawns a function with no arguments, as tests do.
    if(RAPID_SANITIZE STREQUAL "address,undefined")
      add_compile_options(-fno-sanitize=null)
    endif()
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
  find_program(RAPID_CCACHE ccache)
  if(RAPID_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    set(CMAKE_CXX_COMPILER_LAUNCHER "${RAPID_CCACHE}")
  endif()
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

# Most of a file's time goes into the headers of CAF and Boost, so several files are compiled as
# one. GCC then takes each for a header, in which anonymous namespaces would be a mistake.
function(rapid_warnings target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${RAPID_UNITY} UNITY_BUILD_BATCH_SIZE 8)
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wconversion
                                           -Wno-sign-conversion $<$<BOOL:${RAPID_WERROR}>:-Werror>)
endfunction()

# For code that uses the calls which CAF 0.17 and 1.x share. CAF 1.x has deprecated those. The examples
# do without, and so show that the installed headers give no such warning.
function(rapid_shared_caf_calls target)
  if(CAF_VERSION VERSION_GREATER_EQUAL 1)
    target_compile_options(${target} PRIVATE -Wno-deprecated-declarations)
  endif()
endfunction()

# Lets a target include the project's internal headers, by their path from the root.
function(rapid_internal target)
  rapid_warnings(${target})
  rapid_shared_caf_calls(${target})
  target_include_directories(${target} PRIVATE "${PROJECT_SOURCE_DIR}")
endfunction()

# One of the libraries that are installed, as rapid::NAME. A parent project builds only those it links.
# A third argument names an export set of its own, for one with dependencies that the others lack.
function(rapid_library target name)
  rapid_internal(${target})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON EXPORT_NAME ${name})
  target_link_libraries(${target} PRIVATE $<BUILD_INTERFACE:Boost::headers>)
  if(RAPID_INSTALL)
    set(export_sets ${ARGN} rapid)
    list(GET export_sets 0 export_set)
    install(TARGETS ${target} EXPORT ${export_set})
  else()
    set_target_properties(${target} PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
endfunction()
