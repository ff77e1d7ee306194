# Fails if a kernel object defines a function that another object could also define. The linker keeps one copy of
# such a function, and an AVX copy would crash a processor without AVX.
execute_process(COMMAND ${NM} --defined-only --extern-only --demangle ${OBJECTS} OUTPUT_VARIABLE listing
                COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL " [TW] [^\n]*" functions "${listing}")
if(NOT functions MATCHES "kernel_table")
  message(FATAL_ERROR "No kernel table was found in: ${OBJECTS}")
endif()
list(FILTER functions EXCLUDE REGEX "kernel_table<|__clang_call_terminate")
if(functions)
  message(FATAL_ERROR "Kernel objects share these functions: ${functions}")
endif()
