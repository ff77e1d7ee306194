dnfcount_add_layer(
  gf2
  SOURCES echelon.cpp
          gray_enumerator.cpp
          least_points.cpp
          point_counter.cpp
          regular_hash.cpp
          row_echelon_hash.cpp
          sliced_cell.cpp
          sparse_hash.cpp
          wide_union.cpp
          word_spaces.cpp
          word_union.cpp
  KERNELS echelon_kernels.cpp gray_kernels.cpp)
