# The dependencies and compiler settings that every target in this tree shares.

find_package(Threads REQUIRED)
find_package(Boost 1.74 REQUIRED CONFIG)
find_package(xsimd REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(ZLIB REQUIRED)
find_package(LibLZMA REQUIRED)
# Optional, so that a project that fetches this one needs no package that release 1.0 did not.
find_package(EXPAT 2.4 QUIET)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

# Fused multiply-adds would break the exact sums in core/wide.cpp, and make results depend on the architecture.
add_compile_options(-ffp-contract=off -Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${DNFCOUNT_WERROR}>:-Werror>)
# GCC 12 warns about its own std::string (its bug 105329).
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-restrict> $<$<CXX_COMPILER_ID:GNU>:-Wno-stringop-overflow>)
# GCC takes a source file for a header when several are compiled as one unit.
add_compile_options($<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-subobject-linkage>)
include_directories(${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/dnf/include)

if(DNFCOUNT_SANITIZE)
  add_compile_definitions(DNFCOUNT_SANITIZE _GLIBCXX_ASSERTIONS)
  add_compile_options(-fsanitize=${DNFCOUNT_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${DNFCOUNT_SANITIZE})
endif()
if(DNFCOUNT_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# Optimising is most of a sanitized build. So there, code in which the tests spend little time is left unoptimised.
if(DNFCOUNT_SANITIZE AND NOT DNFCOUNT_FUZZ)
  set(DNFCOUNT_COLD_FLAGS -O0)
endif()

# Parsing the standard headers is over half of the build, so it is done once.
function(dnfcount_add_precompiled target)
  if(NOT DNFCOUNT_QUICK_BUILD)
    return()
  endif()
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/precompiled.cpp CONTENT "")
  add_library(${target} OBJECT ${PROJECT_BINARY_DIR}/precompiled.cpp)
  target_compile_options(${target} PRIVATE ${ARGN})
  foreach(header algorithm array atomic bit charconv chrono cmath condition_variable filesystem functional map memory
                 mutex numeric optional span sstream stop_token string thread unordered_map vector)
    target_precompile_headers(${target} PRIVATE <${header}>)
  endforeach()
endfunction()

dnfcount_add_precompiled(dnfcount_precompiled)
if(DNFCOUNT_COLD_FLAGS)
  dnfcount_add_precompiled(dnfcount_precompiled_cold ${DNFCOUNT_COLD_FLAGS})
endif()

# Has a target use the precompiled headers. COLD says that the tests spend little time in it.
function(dnfcount_precompile target)
  set(headers dnfcount_precompiled)
  if(COLD IN_LIST ARGN AND DNFCOUNT_COLD_FLAGS)
    target_compile_options(${target} PRIVATE ${DNFCOUNT_COLD_FLAGS})
    set(headers dnfcount_precompiled_cold)
  endif()
  if(DNFCOUNT_QUICK_BUILD)
    target_precompile_headers(${target} REUSE_FROM ${headers})
    target_compile_options(${target} PRIVATE -fPIC) # as the headers were compiled; a program would have -fPIE
  endif()
endfunction()
