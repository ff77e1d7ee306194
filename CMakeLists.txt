cmake_minimum_required(VERSION 3.25)
project(
  dnfcount
  VERSION 1.0.0
  DESCRIPTION "Fast model counting for DNF formulas, with a guarantee"
  LANGUAGES CXX)

option(DNFCOUNT_APPS "Build the programs and database extensions" ${PROJECT_IS_TOP_LEVEL})
option(DNFCOUNT_OPTIONAL_APPS "Among them, those that need SQLite, PostgreSQL or CryptoMiniSat, where these are found" ON)
option(DNFCOUNT_TESTS "Build the tests" OFF)
option(DNFCOUNT_PERF "Build the benchmarks and the calibration run" OFF)
option(DNFCOUNT_FUZZ "Build the libFuzzer targets; needs clang" OFF)
option(DNFCOUNT_STATIC "Link the dnfcount program statically where possible, which halves its start-up time" ON)
option(DNFCOUNT_QUICK_BUILD "Precompile the standard headers, and compile each layer's kernels together" ON)
option(DNFCOUNT_WERROR "Treat warnings as errors" OFF)
set(DNFCOUNT_SANITIZE "" CACHE STRING "The value of -fsanitize, if any")

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
endif()

include(GNUInstallDirs)
include(cmake/Settings.cmake)
include(cmake/Kernels.cmake)

add_subdirectory(core)
add_subdirectory(gf2)
add_subdirectory(dnf)
if(DNFCOUNT_APPS)
  add_subdirectory(apps)
endif()
if(DNFCOUNT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(DNFCOUNT_PERF)
  add_subdirectory(perf)
endif()
