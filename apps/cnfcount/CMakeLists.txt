add_library(dnfcount_cnf STATIC approxmc.cpp bounds.cpp circuit.cpp cnf.cpp count.cpp definition_order.cpp definitions.cpp
            monte_carlo.cpp one_sided.cpp oracle.cpp propagation.cpp sparsecount2.cpp unweighted.cpp)
target_link_libraries(dnfcount_cnf PUBLIC dnfcount_internal PRIVATE cryptominisat5)
dnfcount_precompile(dnfcount_cnf COLD)
dnfcount_unite_folders(dnfcount_cnf)

add_executable(cnfcount main.cpp)
target_link_libraries(cnfcount PRIVATE dnfcount_cli dnfcount_cnf)
dnfcount_precompile(cnfcount COLD)
