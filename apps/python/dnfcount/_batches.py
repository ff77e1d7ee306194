"""Reads the formulas of a batch, and lays its probabilities out as one tensor with a column for each variable."""
from __future__ import annotations

import dataclasses
import functools
import math
import operator
from collections.abc import Hashable, Iterator, Mapping, Sequence, Set
from typing import Any

import torch
from torch import Tensor

from dnfcount import Formula, InputError, Is, _core
from dnfcount._arrays import unwrapped

# The library itself allows for the rounding of a few 32-bit floats, which stays below this.
LIBRARY_TOLERANCE = 1e-6


@dataclasses.dataclass
class Layout:
    """What the columns and rows of a batch stand for."""

    sources: list[_core.PythonFormula]  # the rows take these in turn
    columns: dict[Hashable, int] | None = None  # None for numbered variables
    precisions: dict[Hashable, torch.dtype] = dataclasses.field(default_factory=dict)  # of each choice, as it came

    def precision(self, dtype: torch.dtype) -> float:
        """The step of the coarsest floats among the choices' and the batch's own `dtype`."""
        return max(map(_step, {dtype, *self.precisions.values()}))

    def without_rounding(self, rows: Tensor) -> Tensor:
        """Scales the alternatives of each choice to sum to 1, where they miss that only by the rounding of their type.

        The logarithms of k alternatives have a mean size of at most ln k, so exp(log_softmax) can be off by 1 + ln k
        roundings. PyTorch adds the terms up in at least 32 bits, and those errors grow about as the root of k.
        """
        places: dict[Hashable, list[int]] = {}
        for name, column in (self.columns or {}).items():
            if isinstance(name, Is):
                places.setdefault(name.name, []).append(column)
        for choice, columns in places.items():
            step, k = _step(self.precisions[choice]), len(columns)
            tolerance = step / 2 * (1 + math.log(k)) + min(step, 2**-23) * math.sqrt(k)
            if k > 1 and tolerance > LIBRARY_TOLERANCE:
                index = torch.tensor(columns, device=rows.device)
                total = rows[:, index].sum(-1, keepdim=True)
                rows = rows.index_copy(1, index, rows[:, index] / torch.where((total - 1).abs() <= tolerance, total, 1))
        return rows


def _read(formulas: list[Any], conditions: list[Hashable], stand_in: Any) -> list[_core.PythonFormula]:
    """Reads each formula once, also if many rows have it. `stand_in` has the form of `p`, with any numbers."""
    for given in conditions:
        if not isinstance(given, Hashable):
            raise TypeError(f"a condition is a name or an expression, not {given!r:.80}; combine names with And and Or")
    may_repeat = len(set(conditions)) > 1
    cubes: dict[int, Any] = {}
    known: dict[tuple[int, Hashable], _core.PythonFormula] = {}
    for i, (formula, given) in enumerate(zip(formulas, conditions)):
        try:
            if id(formula) not in cubes:
                cubes[id(formula)] = _cubes_of(formula, may_repeat)
            if (id(formula), given) not in known:
                known[id(formula), given] = _core.read_formula(cubes[id(formula)], stand_in, given)
        except InputError as error:
            if len(formulas) == 1:
                raise
            raise InputError(f"formula {i}: {error}") from None
    return [known[id(formula), given] for formula, given in zip(formulas, conditions)]


def _cubes_of(formula: Any, may_repeat: bool) -> Any:
    """A formula is read again for each of its conditions, so if it `may_repeat`, no generator is left in it."""
    if isinstance(formula, Formula):
        raise TypeError("a Formula has its own weights; pass cubes or a gate")
    cubes = unwrapped(_array_of(formula) if torch.is_tensor(formula) else formula)
    if may_repeat and isinstance(cubes, (Iterator, list, tuple)):
        return [list(cube) if isinstance(cube, Iterator) else cube for cube in cubes]
    return cubes


def _array_of(cubes: Tensor) -> Any:
    import numpy

    try:
        return cubes.cpu().numpy()
    except RuntimeError:  # within a transformation of torch.func, a tensor has no memory to share
        return numpy.array(cubes.tolist())


def from_tensor(
    formulas: list[Any], conditions: list[Hashable], p: Tensor, names: Sequence[Hashable] | None
) -> tuple[Tensor, Layout]:
    if not torch.is_tensor(p) or not p.is_floating_point() or p.dim() == 0:
        raise TypeError("p must be a tensor of floats with the variables in its last dimension, or a dict of tensors")
    width = operator.index(p.shape[-1])
    if names is None:
        return p, Layout(_read(formulas, conditions, (0.5,) * width))
    if isinstance(names, (Set, Mapping)):
        raise TypeError("the names must be a list, in the order of the columns")
    columns = {name: column for column, name in enumerate(names)}
    if not len(names) == len(columns) == width:
        raise ValueError(f"p has {width} columns, so it needs as many different names")
    choices: dict[Hashable, dict[Hashable, float]] = {}
    for name in columns:
        if isinstance(name, Is):
            choices.setdefault(name.name, {})[name.value] = 0
    _refuse_overlap(choices, columns)
    # These differ, so that an undirected link with a column for each order of its pair is refused.
    events = {name: column / width for name, column in columns.items()}
    return p, Layout(_read(formulas, conditions, events | choices), columns, dict.fromkeys(choices, p.dtype))


def _refuse_overlap(choices: Mapping[Hashable, object], names: Mapping[Hashable, object]) -> None:
    for name in filter(names.__contains__, choices):
        raise InputError(f"{name!r:.80} is used both as an event and as a choice; give one another name")


def from_dict(formulas: list[Any], conditions: list[Hashable], p: Mapping[Any, Any]) -> tuple[Tensor, Layout]:
    """Only the formulas tell whether the last dimension of a tensor has a choice's values, or is part of the batch."""
    entries = {name: _entry(name, value) for name, value in p.items()}
    # The ranges differ for the same reason as the numbers in from_tensor().
    stand_in = {
        name: entry if isinstance(entry, dict) else range(i, i + entry.shape[-1]) if entry.dim() else i
        for i, (name, entry) in enumerate(entries.items())
    }
    layout = Layout(_read(formulas, conditions, stand_in))
    used = dict.fromkeys(name for source in dict.fromkeys(layout.sources) for name in source.names)
    choices = dict.fromkeys(name.name for name in used if isinstance(name, Is))
    _refuse_overlap(choices, used)
    if not used:  # the batch's shape still has to come from somewhere
        choices = {name: None for name, entry in entries.items() if isinstance(entry, dict) or entry.dim()}

    tensors = [
        tensor
        for value in p.values()
        for tensor in (_by_value(value) or {0: value}).values()
        if torch.is_tensor(tensor)
    ] or [torch.zeros((), dtype=torch.float64)]
    names: list[Hashable] = []
    blocks: dict[Hashable, Tensor] = {}
    for name, entry in entries.items():
        if name in choices and isinstance(entry, dict):
            names += [Is(name, value) for value in entry]
            blocks |= {Is(name, value): tensor.unsqueeze(-1) for value, tensor in entry.items()}
            layout.precisions[name] = max((one.dtype for one in entry.values()), key=_step, default=torch.float64)
        elif isinstance(entry, dict):
            if name in used:
                raise InputError(f"{name!r:.80} is used as an event, but p has alternatives for it; use Is or a tensor")
        elif name in choices:
            names += [Is(name, value) for value in range(entry.shape[-1])]
            blocks[name], layout.precisions[name] = entry, entry.dtype
        elif name in used:
            names.append(name)
            blocks[name] = entry.unsqueeze(-1)
    layout.columns = {name: column for column, name in enumerate(names)}
    return _joined(blocks, tensors), layout


def _step(dtype: torch.dtype) -> float:
    return float(torch.finfo(dtype).eps)


def _by_value(given: Any) -> dict[Hashable, Any] | None:
    """The alternatives, if they come one by one. Making one tensor of a list would cut its items off from autograd."""
    if isinstance(given, (list, tuple)):
        return dict(enumerate(given))
    return dict(given.items()) if hasattr(given, "items") else None


def _entry(name: Hashable, given: Any) -> Tensor | dict[Hashable, Tensor]:
    def tensor_of(value: Any) -> Tensor:
        if torch.is_tensor(value) and not value.is_floating_point():
            raise TypeError(f"the probabilities of {name!r:.80} must be floats, not {value.dtype}")
        return value if torch.is_tensor(value) else torch.tensor(value, dtype=torch.float64)

    alternatives = _by_value(given)
    return tensor_of(given) if alternatives is None else {key: tensor_of(one) for key, one in alternatives.items()}


def _joined(blocks: dict[Hashable, Tensor], given: list[Tensor]) -> Tensor:
    """The blocks side by side, broadcast to one batch, in the widest type of the tensors that were `given`.

    All of those get a gradient, which is 0 if they are in no block.
    """
    dtype = functools.reduce(torch.promote_types, (tensor.dtype for tensor in given))
    parts = [block.to(given[0].device, dtype) for block in blocks.values()]
    parts += [tensor.flatten()[:0].to(given[0].device, dtype) for tensor in given]
    try:
        batch = torch.broadcast_tensors(*(part[..., :0] for part in parts))[0].shape[:-1]
    except RuntimeError:
        shapes = {tuple(block.shape[:-1]): name for name, block in blocks.items()}
        described = ", ".join(f"{name!r:.80} has {shape}" for shape, name in shapes.items())
        raise ValueError(f"the shapes of the batch do not fit together: {described}") from None
    return torch.cat([part.expand(*batch, -1) for part in parts], -1)
