enable_language(C)

# In a folder of its own, since the server expects the bare name dnfcount.so.
add_library(dnfcount_postgres MODULE bridge.cpp calls.c functions.c values.c)
set_target_properties(dnfcount_postgres PROPERTIES OUTPUT_NAME dnfcount C_STANDARD 11
                                                   LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/postgresql)
target_include_directories(dnfcount_postgres SYSTEM PRIVATE ${DNFCOUNT_PG_includedir-server})
# As PostgreSQL itself is compiled. A macro that a newer server has moved would otherwise pass for a function, and fail
# only when the extension is loaded.
set(flags -fno-strict-aliasing -fwrapv -D_GNU_SOURCE -Werror=implicit-function-declaration)
target_compile_options(dnfcount_postgres PRIVATE "$<$<COMPILE_LANGUAGE:C>:${flags}>")
# The C files call each other for every row, so they are one unit, in which those calls can be inlined.
set_target_properties(dnfcount_postgres PROPERTIES UNITY_BUILD ON)
target_compile_options(dnfcount_postgres PRIVATE -fno-semantic-interposition)
dnfcount_make_extension(dnfcount_postgres)
