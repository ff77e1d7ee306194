find_package(CLI11 2.1 QUIET)
if(CLI11_FOUND)
  add_library(dnfcount_cli STATIC cli/console.cpp cli/process.cpp cli/request.cpp cli/run.cpp cli/sketches.cpp)
  target_link_libraries(dnfcount_cli PRIVATE CLI11::CLI11 PUBLIC dnfcount_archive)
  dnfcount_precompile(dnfcount_cli COLD)
  # The command line is parsed once, and optimising CLI11 fully takes longer than any other file.
  set_source_files_properties(cli/request.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
  add_subdirectory(dnfcount)
else()
  message(NOTICE "Skipping dnfcount and cnfcount: CLI11 was not found (Debian: libcli11-dev)")
endif()

if(NOT DNFCOUNT_OPTIONAL_APPS)
  return()
endif()

find_package(cryptominisat5 5.11 QUIET) # oracle.cpp has both spellings of the one call that changed since
if(NOT cryptominisat5_FOUND)
  message(NOTICE "Skipping cnfcount: CryptoMiniSat 5.11 or a later 5.x was not found (Debian: libcryptominisat5-dev)")
elseif(CLI11_FOUND)
  add_subdirectory(cnfcount)
endif()

add_library(dnfcount_sql STATIC EXCLUDE_FROM_ALL sql/aggregate.cpp sql/arguments.cpp sql/importance_table.cpp
                                                 sql/link_nodes.cpp sql/scalars.cpp)
target_link_libraries(dnfcount_sql PUBLIC dnfcount_internal Boost::headers)
set_target_properties(dnfcount_sql PROPERTIES UNITY_BUILD ON) # for inlining, since its functions run for each row
dnfcount_precompile(dnfcount_sql COLD)

# An extension carries the library inside it, and hides it from the host and from other extensions.
function(dnfcount_make_extension target)
  set_target_properties(${target} PROPERTIES PREFIX "")
  target_link_libraries(${target} PRIVATE dnfcount_sql)
  target_link_options(${target} PRIVATE LINKER:--exclude-libs,ALL)
endfunction()

add_subdirectory(duckdb) # it needs nothing of DuckDB's to build

find_package(SQLite3 3.31 QUIET)
if(SQLite3_FOUND)
  add_subdirectory(sqlite)
else()
  message(NOTICE "Skipping the SQLite extension: its headers were not found (Debian: libsqlite3-dev)")
endif()

find_program(DNFCOUNT_PG_CONFIG pg_config)
if(DNFCOUNT_PG_CONFIG)
  foreach(fact includedir-server pkglibdir sharedir version)
    execute_process(COMMAND ${DNFCOUNT_PG_CONFIG} --${fact} OUTPUT_VARIABLE value OUTPUT_STRIP_TRAILING_WHITESPACE
                    ERROR_QUIET)
    set(DNFCOUNT_PG_${fact} "${value}" CACHE INTERNAL "")
  endforeach()
endif()
if(DNFCOUNT_PG_CONFIG AND EXISTS "${DNFCOUNT_PG_includedir-server}/postgres.h")
  add_subdirectory(postgres)
else()
  message(NOTICE "Skipping the PostgreSQL extension: its server headers were not found (Debian: postgresql-server-dev-all)")
endif()

if(DNFCOUNT_PYTHON)
  add_subdirectory(python)
endif()
