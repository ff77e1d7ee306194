add_library(dnfcount_duckdb_library MODULE aggregates.cpp arguments.cpp extension.cpp group.cpp importance.cpp results.cpp
                                           scalars.cpp)
target_link_libraries(dnfcount_duckdb_library PRIVATE ${CMAKE_DL_LIBS})
set_target_properties(dnfcount_duckdb_library PROPERTIES UNITY_BUILD ON LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
dnfcount_precompile(dnfcount_duckdb_library COLD)
dnfcount_make_extension(dnfcount_duckdb_library)

# The file that DuckDB loads is the library with a footer. Stripping would remove the footer, so it is done first, and
# the result is installed as a plain file.
string(REGEX REPLACE "^x86_64$" amd64 processor "${CMAKE_SYSTEM_PROCESSOR}")
string(REGEX REPLACE "^aarch64$" arm64 processor "${processor}")
set(extension ${PROJECT_BINARY_DIR}/lib/dnfcount.duckdb_extension)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
add_custom_command(
  OUTPUT ${extension}
  COMMAND ${CMAKE_STRIP} --strip-unneeded -o ${extension} $<TARGET_FILE:dnfcount_duckdb_library>
  COMMAND sh ${CMAKE_CURRENT_SOURCE_DIR}/append-footer.sh ${extension} linux_${processor} ${PROJECT_VERSION}
  DEPENDS dnfcount_duckdb_library append-footer.sh
  VERBATIM)
add_custom_target(dnfcount_duckdb ALL DEPENDS ${extension})
set(DNFCOUNT_DUCKDB_EXTENSION ${extension} CACHE INTERNAL "")
