dnfcount_add_layer(
  core
  SOURCES binomial.cpp
          buffer.cpp
          cell_rule.cpp
          context.cpp
          decimal.cpp
          dyadic.cpp
          error.cpp
          isa.cpp
          stopping_rule.cpp
          watch.cpp
          wide.cpp)
# GCC 12 warns about its own std::string inside Boost.Multiprecision (its bug 105329).
set_source_files_properties(dyadic.cpp PROPERTIES COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-Wno-array-bounds>)
