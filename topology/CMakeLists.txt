add_library(rapid_topology STATIC
  address.cpp change.cpp configuration.cpp hasher.cpp member.cpp overlay.cpp rings.cpp view.cpp)
rapid_internal(rapid_topology)
set_target_properties(rapid_topology PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_features(rapid_topology PUBLIC cxx_std_20)
target_include_directories(rapid_topology PUBLIC include)
target_link_libraries(rapid_topology PRIVATE Boost::headers PkgConfig::sodium PkgConfig::xxhash)
