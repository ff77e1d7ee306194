# What `cmake --install` installs. Each component becomes one Debian package.

include(CMakePackageConfigHelpers)
find_program(DNFCOUNT_HELP2MAN help2man)

# A program's manual page is its --help, with the sections in docs/man.
function(dnfcount_install_program target name component summary)
  install(TARGETS ${target} COMPONENT ${component})
  if(NOT DNFCOUNT_HELP2MAN OR CMAKE_CROSSCOMPILING OR DNFCOUNT_SANITIZE)
    message(STATUS "Skipping the manual page of ${name}: it needs help2man and a plain native build")
    return()
  endif()
  set(page ${PROJECT_BINARY_DIR}/${name}.1)
  set(sections ${PROJECT_SOURCE_DIR}/docs/man/program.h2m)
  add_custom_command(
    OUTPUT ${page}
    COMMAND ${DNFCOUNT_HELP2MAN} --no-info --name=${summary} --version-string=${PROJECT_VERSION} --include=${sections}
            --output=${page} $<TARGET_FILE:${target}>
    DEPENDS ${target} ${sections}
    VERBATIM)
  add_custom_target(${name}_manual ALL DEPENDS ${page})
  install(FILES ${page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT ${component} OPTIONAL)
endfunction()

function(dnfcount_install_page page section component)
  install(FILES ${PROJECT_SOURCE_DIR}/docs/man/${page}.${section} DESTINATION ${CMAKE_INSTALL_MANDIR}/man${section}
          COMPONENT ${component} ${ARGN})
endfunction()

install(
  TARGETS dnfcount
  EXPORT dnfcount
  LIBRARY COMPONENT library NAMELINK_COMPONENT development
  INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY dnf/include/dnfcount DESTINATION ${CMAKE_INSTALL_INCLUDEDIR} COMPONENT development)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/dnfcount)
install(EXPORT dnfcount NAMESPACE dnfcount:: FILE dnfcountConfig.cmake DESTINATION ${package_folder} COMPONENT development)
write_basic_package_version_file(dnfcountConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/dnfcountConfigVersion.cmake DESTINATION ${package_folder} COMPONENT development)
dnfcount_install_page(libdnfcount 3 development)
set(DNFCOUNT_COMPONENTS library development)

if(TARGET dnfcount_program)
  dnfcount_install_program(dnfcount_program dnfcount program "count the models of DNF formulas")
  install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT program)
  install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT program PATTERN man EXCLUDE)
  list(APPEND DNFCOUNT_COMPONENTS program)
endif()
if(TARGET cnfcount)
  dnfcount_install_program(cnfcount cnfcount cnf "count the models of CNF formulas")
  list(APPEND DNFCOUNT_COMPONENTS cnf)
endif()
if(TARGET dnfcount_sqlite)
  install(TARGETS dnfcount_sqlite LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR} COMPONENT sqlite)
  dnfcount_install_page(dnfcount-sqlite 7 sqlite)
  list(APPEND DNFCOUNT_COMPONENTS sqlite)
endif()
if(TARGET dnfcount_duckdb)
  install(FILES ${DNFCOUNT_DUCKDB_EXTENSION} DESTINATION ${CMAKE_INSTALL_LIBDIR} COMPONENT duckdb)
  list(APPEND DNFCOUNT_COMPONENTS duckdb)
endif()
if(TARGET dnfcount_postgres)
  # The server's folders ignore the prefix, so this is installed only when it is asked for by name.
  install(TARGETS dnfcount_postgres LIBRARY DESTINATION ${DNFCOUNT_PG_pkglibdir} COMPONENT postgres EXCLUDE_FROM_ALL)
  install(FILES apps/postgres/dnfcount.control apps/postgres/dnfcount--1.0.sql apps/postgres/dnfcount--1.0--1.1.sql
                apps/postgres/dnfcount--1.1--1.2.sql
          DESTINATION ${DNFCOUNT_PG_sharedir}/extension COMPONENT postgres EXCLUDE_FROM_ALL)
  dnfcount_install_page(dnfcount-postgresql 7 postgres EXCLUDE_FROM_ALL)
  list(APPEND DNFCOUNT_COMPONENTS postgres)
endif()
