"""Hands NumPy and SciPy arrays of cubes to the library, with no loop in Python."""
from typing import Any

from dnfcount import _core
from dnfcount._errors import InputError, warn

MOST_VARIABLES = 2**31 - 1
FROM_ZERO = "the array seems to have a variable 0, which is read as padding; variables count from 1"
EMPTY_ROW = "a row of the array has only padding, so the formula always holds; variables count from 1"


def unwrapped(cubes: Any) -> Any:
    """Converts an array to the form that the compiled part reads. Other cubes are returned as they are."""
    if not hasattr(cubes, "shape"):
        return cubes
    if hasattr(cubes, "columns"):
        raise TypeError("a table's labels would be lost; pass its rows as sets of names, or a numeric to_numpy()")
    import numpy

    if hasattr(cubes, "tocsr"):
        return _signed_columns(cubes)
    array = numpy.asarray(numpy.ma.filled(cubes, 0))
    masked = numpy.ma.is_masked(cubes) and array.ndim == 2
    if masked and cubes.mask.all(axis=1).any():
        warn(EMPTY_ROW)
    if masked and array.dtype.kind in "OU":
        return [row.compressed().tolist() for row in cubes]
    if array.dtype.kind in "OU":
        return array.tolist()
    if array.ndim != 2:
        raise InputError(f"an array of cubes has two dimensions, and this has {array.ndim}")
    if array.dtype.kind == "b":
        starts = numpy.concatenate([[0], array.sum(axis=1).cumsum()])
        columns = numpy.ascontiguousarray(array.nonzero()[1])
        return _core.ArrayCubes(columns, starts, numpy.ones(len(columns), numpy.int8), _checked(array.shape[1]))
    if array.dtype.kind not in "iu":
        raise TypeError(f"an array of cubes has integers or booleans, not {array.dtype}")
    variables = _checked(max(int(array.max(initial=0)), -int(array.min(initial=0))))
    if variables == 1 and array.shape[1] > 1:
        raise InputError(
            "the rows of an integer array are DIMACS literals, but this has only -1, 0 and 1; if its columns are "
            "the variables, pass scipy.sparse.csr_array(it), or booleans"
        )
    values = numpy.ascontiguousarray(array, numpy.int64 if array.itemsize > 4 else numpy.int32).ravel()
    zeros = values.size - numpy.count_nonzero(values)
    if masked and zeros > numpy.count_nonzero(cubes.mask):
        warn(FROM_ZERO)
    elif zeros and not masked:
        _check_padding(values == 0, array.shape[1])
    return _core.ArrayCubes(values, numpy.arange(len(array) + 1, dtype=numpy.int64) * array.shape[1], None, variables)


def _check_padding(is_zero: Any, width: int) -> None:
    """Padding must follow a row's literals. The rows are end to end, since NumPy is slow on many short ones."""
    before_literal = is_zero[:-1] > is_zero[1:]
    before_literal[width - 1 :: width] = False
    if before_literal.any():
        warn(FROM_ZERO)
    elif is_zero[::width].any():
        warn(EMPTY_ROW)


def _checked(variables: int) -> int:
    if variables > MOST_VARIABLES:
        raise InputError(f"there can be at most {MOST_VARIABLES} variables, not {variables}")
    return variables


def _signed_columns(sparse: Any) -> _core.ArrayCubes:
    if len(sparse.shape) != 2:
        raise InputError(f"an array of cubes has two dimensions, and this has {len(sparse.shape)}")
    rows = sparse.tocsr()
    if sparse.format == "coo" and rows.nnz != sparse.nnz:
        raise InputError("the sparse array has two entries in one place, which would be summed")
    data = rows.data[: rows.nnz]
    signs = data.astype("int8", copy=False)
    if signs.min(initial=0) < -1 or signs.max(initial=0) > 1 or (signs is not data and (signs != data).any()):
        raise InputError("a sparse array has 1 for a variable and -1 for its negation, and this has other entries")
    return _core.ArrayCubes(rows.indices, rows.indptr.astype("int64"), signs, _checked(rows.shape[1]))
