add_library(rapid_topology STATIC
  address.cpp change.cpp configuration.cpp hasher.cpp member.cpp overlay.cpp
  placement.cpp rings.cpp view.cpp zone_relation.cpp)
rapid_library(rapid_topology topology)
target_compile_features(rapid_topology PUBLIC cxx_std_20)
target_include_directories(rapid_topology PUBLIC
  "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>" $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(rapid_topology PRIVATE PkgConfig::rapid_sodium PkgConfig::rapid_xxhash)
