dnfcount_add_layer(
  core
  SOURCES binomial.cpp
          buffer.cpp
          cell_rule.cpp
          decimal.cpp
          dyadic.cpp
          isa.cpp
          paper_schedule.cpp
          stopping_rule.cpp
          thread_pool.cpp
          watch.cpp
          wide.cpp)
