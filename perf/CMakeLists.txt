find_package(benchmark REQUIRED)
find_package(CLI11 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(M4RI REQUIRED IMPORTED_TARGET m4ri)

add_executable(bench_kernels kernels/main.cpp)
target_link_libraries(bench_kernels PRIVATE dnfcount_internal benchmark::benchmark PkgConfig::M4RI)

add_executable(bench_call call/main.cpp)
target_link_libraries(bench_call PRIVATE dnfcount_internal)

add_executable(calibration calibration/families.cpp calibration/importance.cpp calibration/loop_families.cpp calibration/main.cpp
                           calibration/samples.cpp)
target_link_libraries(calibration PRIVATE dnfcount_internal Boost::headers CLI11::CLI11)
target_compile_options(calibration PRIVATE $<$<CONFIG:Release>:-O1>)
dnfcount_precompile(calibration)
set_target_properties(calibration PROPERTIES UNITY_BUILD ON)

if(DNFCOUNT_TESTS)
  add_test(NAME calibration COMMAND calibration --seeds 60)
  # The same check has to notice an estimator whose bias is as large as its tolerance.
  add_test(NAME calibration_notices_bias COMMAND calibration --seeds 60 --bias 1 --only sampling symbolic importance
                                                 samples)
  set_tests_properties(calibration_notices_bias PROPERTIES PASS_REGULAR_EXPRESSION "\n0 rows pass, and 21 fail")
endif()
