enable_language(C)

# In a folder of its own, since the server expects the bare name dnfcount.so.
add_library(dnfcount_postgres MODULE bridge.cpp calls.c functions.c values.c)
set_target_properties(dnfcount_postgres PROPERTIES OUTPUT_NAME dnfcount C_STANDARD 11
                                                   LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/postgresql)
target_include_directories(dnfcount_postgres SYSTEM PRIVATE ${DNFCOUNT_PG_includedir-server})
# As PostgreSQL itself is compiled. A macro that a newer server has moved would otherwise pass for a function, and fail
# only when the extension is loaded.
set_source_files_properties(
  calls.c functions.c values.c
  PROPERTIES COMPILE_OPTIONS "-fno-strict-aliasing;-fwrapv;-D_GNU_SOURCE;-Werror=implicit-function-declaration")
dnfcount_make_extension(dnfcount_postgres)
