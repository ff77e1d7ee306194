# The package is laid out in build/python, where the tests import it. A wheel gets only the libraries from here.

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(
  dnfcount_python NOMINSIZE NB_SUPPRESS_WARNINGS
  native/formula_reader.cpp
  native/formulas.cpp
  native/gradients.cpp
  native/models.cpp
  native/module.cpp
  native/names.cpp
  native/numbered_formula.cpp
  native/python_call.cpp
  native/results.cpp
  native/rows.cpp)
target_compile_options(nanobind-static PRIVATE -w) # its sources are not written for our warnings
set_target_properties(nanobind-static PROPERTIES UNITY_BUILD ${DNFCOUNT_QUICK_BUILD} UNITY_BUILD_BATCH_SIZE 0)
set(package ${PROJECT_BINARY_DIR}/python/dnfcount)
set_target_properties(dnfcount_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package} UNITY_BUILD ON
                                                 UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(dnfcount_python PRIVATE dnfcount_internal)
target_link_options(dnfcount_python PRIVATE LINKER:--exclude-libs,ALL)

file(GLOB_RECURSE modules RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/dnfcount CONFIGURE_DEPENDS dnfcount/*.py dnfcount/*.pyi
     dnfcount/py.typed)
foreach(module IN LISTS modules)
  cmake_path(GET module PARENT_PATH folder)
  file(MAKE_DIRECTORY ${package}/${folder})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/dnfcount/${module} ${package}/${module} SYMBOLIC)
endforeach()

add_dependencies(dnfcount_python dnfcount_duckdb)
file(CREATE_LINK ${DNFCOUNT_DUCKDB_EXTENSION} ${package}/dnfcount.duckdb_extension SYMBOLIC)
install(FILES ${DNFCOUNT_DUCKDB_EXTENSION} DESTINATION dnfcount COMPONENT python EXCLUDE_FROM_ALL)

# The tests and the manual run the command from here. A wheel gets it from pyproject.toml.
file(GENERATE OUTPUT ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/dnfquery
     CONTENT "#!/bin/sh\nPYTHONPATH='${PROJECT_BINARY_DIR}/python' exec '${Python_EXECUTABLE}' -B -m dnfcount.sql \"$@\"\n"
     FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

set(libraries dnfcount_python)
if(TARGET dnfcount_sqlite)
  add_dependencies(dnfcount_python dnfcount_sqlite)
  file(CREATE_LINK ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/dnfcount_sqlite.so ${package}/dnfcount_sqlite.so SYMBOLIC)
  list(APPEND libraries dnfcount_sqlite)
endif()
install(TARGETS ${libraries} LIBRARY DESTINATION dnfcount COMPONENT python EXCLUDE_FROM_ALL)
