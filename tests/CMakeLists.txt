find_package(doctest REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

add_library(dnfcount_test_support STATIC support/main.cpp support/specimen.cpp)
target_link_libraries(dnfcount_test_support PUBLIC doctest::doctest dnfcount_internal Boost::headers)
set_source_files_properties(support/main.cpp PROPERTIES COMPILE_OPTIONS -O0) # doctest's runner: long, and never busy
target_compile_definitions(dnfcount_test_support INTERFACE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)

function(dnfcount_add_test name)
  add_executable(test_${name} ${ARGN})
  target_link_libraries(test_${name} PRIVATE dnfcount_test_support)
  # Tests are long and run once, so they take more time to optimise than to run.
  target_compile_options(test_${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  dnfcount_precompile(test_${name})
  set_target_properties(test_${name} PROPERTIES UNITY_BUILD ON)
  add_test(NAME ${name} COMMAND test_${name})
endfunction()

# A unittest module, which finds what it tests through the environment.
function(dnfcount_add_python_test name module)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "" "LAUNCHER")
  add_test(NAME ${name} COMMAND ${arg_LAUNCHER} ${Python3_EXECUTABLE} -B -m unittest ${module}
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT
                                          "DNFCOUNT_BUILD=${PROJECT_BINARY_DIR};DNFCOUNT_SANITIZE=${DNFCOUNT_SANITIZE}")
endfunction()

dnfcount_add_test(core core/numbers_test.cpp core/runtime_test.cpp core/statistics_test.cpp)
dnfcount_add_test(gf2 gf2/echelon_test.cpp gf2/gray_test.cpp gf2/hash_test.cpp gf2/sparse_test.cpp
                  gf2/union_test.cpp)
dnfcount_add_test(io dnf/io/boundaries_test.cpp dnf/io/dialects_test.cpp dnf/io/weight_text_test.cpp)
dnfcount_add_test(engines dnf/engines/frontier_test.cpp dnf/engines/kernels_test.cpp dnf/engines/properties_test.cpp dnf/engines/routes_test.cpp)
dnfcount_add_test(solve dnf/engines/bdd_test.cpp dnf/solve/scheduler_test.cpp dnf/solve/decomposition_test.cpp)
dnfcount_add_test(gates dnf/solve/gates_test.cpp dnf/solve/loops_test.cpp dnf/solve/modules_test.cpp dnf/solve/stops_test.cpp)
dnfcount_add_test(importance dnf/solve/importance_test.cpp dnf/solve/sequences_test.cpp)
dnfcount_add_test(buckets dnf/engines/buckets_test.cpp)
dnfcount_add_test(api dnf/api/library_test.cpp dnf/api/lineage_test.cpp dnf/api/network_test.cpp
                  dnf/lineage/rows_test.cpp dnf/api/sketch_test.cpp)

if(NOT DNFCOUNT_SANITIZE)
  get_property(kernels GLOBAL PROPERTY DNFCOUNT_KERNEL_OBJECTS)
  add_test(NAME kernel_symbols COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} "-DOBJECTS=${kernels}" -P
                                       ${CMAKE_CURRENT_SOURCE_DIR}/kernel_symbols.cmake)
endif()

if(CMAKE_CROSSCOMPILING)
  return()
endif()
if(TARGET dnfcount_program)
  dnfcount_add_python_test(dnfcount tests.apps.test_dnfcount)
  dnfcount_add_python_test(formats tests.apps.test_formats)
  dnfcount_add_python_test(plants tests.apps.test_plants)
  dnfcount_add_python_test(tables tests.apps.test_tables)
  dnfcount_add_python_test(networks tests.apps.test_networks)
  dnfcount_add_python_test(open_psa tests.apps.test_open_psa)
  dnfcount_add_python_test(importance_command tests.apps.test_importance)
  dnfcount_add_python_test(streams tests.apps.test_streams)
endif()
if(TARGET cnfcount)
  dnfcount_add_test(cnf apps/cnfcount_test.cpp)
  target_link_libraries(test_cnf PRIVATE dnfcount_cnf)
  dnfcount_add_python_test(cnfcount tests.apps.test_cnfcount)
endif()
if(TARGET dnfcount_sqlite)
  find_package(SQLite3 REQUIRED)
  dnfcount_add_test(sqlite_lifetimes apps/sqlite_test.cpp)
  target_include_directories(test_sqlite_lifetimes SYSTEM PRIVATE ${SQLite3_INCLUDE_DIRS})
  target_link_libraries(test_sqlite_lifetimes PRIVATE ${SQLite3_LIBRARIES})
  target_compile_definitions(test_sqlite_lifetimes PRIVATE DNFCOUNT_SQLITE_EXTENSION="$<TARGET_FILE:dnfcount_sqlite>")
endif()

# The rest needs programs that were not built with a sanitizer to load the build.
if(DNFCOUNT_SANITIZE)
  return()
endif()
if(TARGET dnfcount_sqlite)
  dnfcount_add_python_test(sqlite tests.apps.test_sqlite)
endif()
if(TARGET dnfcount_python)
  find_package(Python REQUIRED COMPONENTS Interpreter)
  add_test(NAME python COMMAND ${Python_EXECUTABLE} -B -m unittest discover -s tests/python -t .
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  add_test(NAME duckdb COMMAND ${Python_EXECUTABLE} -B -m unittest tests.apps.test_duckdb
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  if(TARGET dnfcount_postgres)
    set(with_server ${PROJECT_SOURCE_DIR}/apps/postgres/with-server.sh ${PROJECT_BINARY_DIR})
  endif()
  add_test(NAME queries COMMAND ${with_server} ${Python_EXECUTABLE} -B -m unittest discover -s tests/queries -t .
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(python duckdb queries
                       PROPERTIES ENVIRONMENT "DNFCOUNT_BUILD=${PROJECT_BINARY_DIR};PYTHONPATH=${PROJECT_BINARY_DIR}/python")
endif()
dnfcount_add_python_test(consumers tests.docs.test_consumers)
dnfcount_add_python_test(layers tests.test_layers)
if(TARGET dnfcount_postgres AND TARGET dnfcount_sqlite AND TARGET cnfcount AND TARGET dnfcount_python)
  dnfcount_add_python_test(manual tests.docs.test_manual
                           LAUNCHER ${PROJECT_SOURCE_DIR}/apps/postgres/with-server.sh ${PROJECT_BINARY_DIR})
endif()
if(TARGET dnfcount_postgres)
  dnfcount_add_python_test(postgres tests.apps.test_postgres
                           LAUNCHER ${PROJECT_SOURCE_DIR}/apps/postgres/with-server.sh ${PROJECT_BINARY_DIR})
  set_tests_properties(postgres PROPERTIES COST 100) # the longest, so it starts first
endif()
