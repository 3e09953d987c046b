# Finds the C++ Actor Framework: by its own CMake package, or else as Debian ships 0.17, with none.
# Defines CAF::core, CAF::io, CAF::openssl and CAF_VERSION.

# A package that the user has pointed to goes first, and then the system's headers. CMake's own search
# would prefer any package that lies about, in /opt, say.
if(NOT CAF_INCLUDE_DIR)
  find_package(CAF CONFIG QUIET NO_CMAKE_SYSTEM_PATH NO_SYSTEM_ENVIRONMENT_PATH NO_CMAKE_PACKAGE_REGISTRY)
  if(NOT CAF_FOUND)
    find_path(CAF_INCLUDE_DIR caf/group.hpp) # CAF 1.x has no such header.
  endif()
  if(NOT CAF_FOUND AND NOT CAF_INCLUDE_DIR)
    find_package(CAF CONFIG QUIET)
  endif()
  if(CAF_FOUND)
    if(NOT TARGET CAF::io OR NOT TARGET CAF::openssl)
      set(CAF_FOUND FALSE)
      if(CAF_FIND_REQUIRED)
        message(FATAL_ERROR "The CAF in ${CAF_DIR} lacks its I/O or its OpenSSL module, and Rapid needs both.")
      endif()
    endif()
    find_package(OpenSSL QUIET) # CAF::openssl may link it.
    return()
  endif()
endif()

foreach(caf_part core io openssl)
  find_library(CAF_${caf_part}_LIBRARY caf_${caf_part})
  mark_as_advanced(CAF_INCLUDE_DIR CAF_${caf_part}_LIBRARY)
endforeach()

if(CAF_INCLUDE_DIR)
  file(STRINGS "${CAF_INCLUDE_DIR}/caf/config.hpp" caf_line REGEX "^#define CAF_VERSION [0-9]+")
  string(REGEX MATCH "[0-9]+" caf_number "${caf_line}")
  math(EXPR caf_major "${caf_number} / 10000")
  math(EXPR caf_minor "${caf_number} / 100 % 100")
  math(EXPR caf_patch "${caf_number} % 100")
  set(CAF_VERSION "${caf_major}.${caf_minor}.${caf_patch}")
endif()

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(CAF
  REQUIRED_VARS CAF_core_LIBRARY CAF_io_LIBRARY CAF_openssl_LIBRARY CAF_INCLUDE_DIR
  VERSION_VAR CAF_VERSION HANDLE_VERSION_RANGE
  REASON_FAILURE_MESSAGE "On Debian 12, scripts/install-packages installs all that is needed.")

if(CAF_FOUND)
  find_package(Threads REQUIRED)
  set(caf_needs Threads::Threads)
  foreach(caf_part core io openssl)
    if(NOT TARGET CAF::${caf_part})
      add_library(CAF::${caf_part} UNKNOWN IMPORTED)
      set_target_properties(CAF::${caf_part} PROPERTIES
        IMPORTED_LOCATION "${CAF_${caf_part}_LIBRARY}"
        INTERFACE_INCLUDE_DIRECTORIES "${CAF_INCLUDE_DIR}"
        INTERFACE_LINK_LIBRARIES ${caf_needs})
    endif()
    set(caf_needs CAF::${caf_part})
  endforeach()
endif()
