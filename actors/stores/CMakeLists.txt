# Each store is built where its library is found, and has an export set of its own.
function(rapid_store name dependency)
  add_library(rapid_${name} STATIC ${ARGN})
  add_library(rapid::${name} ALIAS rapid_${name})
  rapid_library(rapid_${name} ${name} rapid-${name})
  target_include_directories(rapid_${name} PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>")
  target_link_libraries(rapid_${name} PUBLIC rapid_patterns PRIVATE ${dependency})
endfunction()

find_package(SQLite3 3.35 QUIET)
if(SQLite3_FOUND)
  rapid_store(sqlite SQLite::SQLite3 sqlite_store.cpp)
endif()

find_package(PostgreSQL QUIET)
if(PostgreSQL_FOUND)
  rapid_store(postgres PostgreSQL::PostgreSQL postgres_connection.cpp postgres_store.cpp)
endif()
