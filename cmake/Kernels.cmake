# A layer of the library is a set of objects: its ordinary sources once, and its kernels once for each instruction set.
# core/isa.cpp tests for the same features at run time.

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  set(DNFCOUNT_ISAS sse2 avx2 avx512)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  set(DNFCOUNT_ISAS neon)
else()
  message(FATAL_ERROR "dnfcount has kernels for x86-64 and aarch64, not for ${CMAKE_SYSTEM_PROCESSOR}")
endif()
if(CMAKE_BUILD_TYPE STREQUAL Single)
  list(SUBLIST DNFCOUNT_ISAS 0 1 DNFCOUNT_ISAS) # that build links nothing, and all sets have the same includes
endif()
set(DNFCOUNT_FLAGS_sse2 -mno-sse3)
set(DNFCOUNT_FLAGS_avx2 -mavx2 -mbmi -mbmi2 -mpopcnt -mno-avx512f)
set(DNFCOUNT_FLAGS_avx512 -mavx2 -mbmi -mbmi2 -mpopcnt -mavx512f -mavx512cd -mavx512dq -mavx512bw -mavx512vl)

# Compiles each folder of a target as one unit, unless larger units were asked for. Templates are then instantiated once
# for the folder, and the many small functions that a row of SQL passes through can be inlined.
function(dnfcount_unite_folders target)
  if(NOT DNFCOUNT_QUICK_BUILD OR CMAKE_UNITY_BUILD)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    string(MAKE_C_IDENTIFIER "of_${folder}" group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

function(dnfcount_add_objects target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES;PRECOMPILE")
  add_library(${target} OBJECT ${arg_SOURCES})
  target_link_libraries(${target} PRIVATE Boost::headers ${arg_LIBRARIES})
  dnfcount_precompile(${target} ${arg_PRECOMPILE})
  dnfcount_unite_folders(${target})
  set_property(GLOBAL APPEND PROPERTY DNFCOUNT_OBJECTS $<TARGET_OBJECTS:${target}>)
endfunction()

# COLD is a pattern for the sources in which the tests spend little time.
function(dnfcount_add_layer layer)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "COLD" "SOURCES;KERNELS;LIBRARIES")
  if(arg_COLD AND DNFCOUNT_COLD_FLAGS)
    set(cold ${arg_SOURCES})
    list(FILTER cold INCLUDE REGEX ${arg_COLD})
    list(REMOVE_ITEM arg_SOURCES ${cold})
    dnfcount_add_objects(dnfcount_${layer}_cold SOURCES ${cold} LIBRARIES ${arg_LIBRARIES} PRECOMPILE COLD)
    target_compile_definitions(dnfcount_${layer}_cold PRIVATE $<TARGET_PROPERTY:dnfcount_${layer},COMPILE_DEFINITIONS>)
  endif()
  dnfcount_add_objects(dnfcount_${layer} SOURCES ${arg_SOURCES} LIBRARIES ${arg_LIBRARIES})
  if(NOT arg_KERNELS)
    return()
  endif()
  foreach(isa IN LISTS DNFCOUNT_ISAS)
    set(target dnfcount_${layer}_${isa})
    add_library(${target} OBJECT ${arg_KERNELS})
    target_link_libraries(${target} PRIVATE xsimd)
    # Always optimised: without inlining, xsimd's helpers would be emitted, and shared between instruction sets.
    target_compile_options(${target} PRIVATE ${DNFCOUNT_FLAGS_${isa}} -O2 -fno-lto -Wno-psabi)
    if(DNFCOUNT_SANITIZE MATCHES address)
      # This check keeps vectors out of registers, which doubles the time to compile and to run. The address sanitizer
      # still catches an access through a pointer that has overflowed, and the preset ubsan has the check itself.
      target_compile_options(${target} PRIVATE -fno-sanitize=pointer-overflow)
    endif()
    # GCC 12 warns about its own AVX-512 headers (its bug 105593).
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-uninitialized -Wno-maybe-uninitialized>)
    if(DNFCOUNT_QUICK_BUILD)
      set_target_properties(${target} PROPERTIES UNITY_BUILD ON)
    endif()
    set_property(GLOBAL APPEND PROPERTY DNFCOUNT_KERNEL_OBJECTS $<TARGET_OBJECTS:${target}>)
  endforeach()
endfunction()
