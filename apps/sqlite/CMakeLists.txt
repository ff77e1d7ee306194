add_library(dnfcount_sqlite MODULE extension.cpp host.cpp importance_module.cpp)
target_include_directories(dnfcount_sqlite SYSTEM PRIVATE ${SQLite3_INCLUDE_DIRS})
dnfcount_make_extension(dnfcount_sqlite)
