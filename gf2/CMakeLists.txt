dnfcount_add_layer(
  gf2
  SOURCES cell.cpp
          echelon.cpp
          least_points.cpp
          row_echelon_hash.cpp
          sparse_hash.cpp
          wide_union.cpp
          word_union.cpp
  KERNELS echelon_kernels.cpp gray_kernels.cpp)
