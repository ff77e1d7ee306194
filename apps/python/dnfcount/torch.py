"""A formula's probability as a differentiable function of a batch of probabilities.

The gradient is each event's Birnbaum importance, so it is exact where that is cheap, and otherwise an estimate.
PyTorch cannot see into the count, so it runs inside an autograd.Function that has a rule for each transformation.
"""
from __future__ import annotations

import dataclasses
import sys
from collections.abc import Hashable, Mapping, Sequence, Set
from typing import Any, NoReturn, Unpack

import torch
from torch import Tensor

from dnfcount import Formula, _core
from dnfcount._arrays import unwrapped
from dnfcount._types import Cubes, Options

__all__ = ["log_probability", "probability"]


def probability(
    formula: Cubes, p: Tensor, names: Sequence[Hashable] | None = None, **options: Unpack[Options]
) -> Tensor:
    """dnfcount.probability(formula, row) for each row of `p`, over threads.

    The last dimension of `p` has the probabilities of the `names`, or without them of the variables 1, 2 and so on. The
    result has the other dimensions, and the type and device of `p`. It has no second derivative.
    """
    return _apply(formula, p, names, False, options)


def log_probability(
    formula: Cubes, p: Tensor, names: Sequence[Hashable] | None = None, **options: Unpack[Options]
) -> Tensor:
    """Its natural logarithm, which stays right where the probability is too small for a float."""
    return _apply(formula, p, names, True, options)


def _apply(formula: Any, p: Tensor, names: Sequence[Hashable] | None, logarithm: bool, options: Options) -> Tensor:
    if not torch.is_tensor(p) or not p.is_floating_point() or p.dim() == 0:
        raise TypeError("p must be a tensor of floats, with the variables in its last dimension")
    if isinstance(names, (Set, Mapping)):
        raise TypeError("the names must be a list, in the order of the columns")
    if isinstance(formula, Formula):
        raise TypeError("a Formula has its own weights; pass cubes or a gate")
    # Wrapping it only when it is needed spares other programs the import of the compiler.
    count = torch.compiler.disable(_Count.apply) if torch.compiler.is_compiling() else _Count.apply
    # The copy lets the caller change p in place before the backward pass.
    values: Tensor = count(p.clone(), _Job(formula, names, logarithm, options), _needs_gradient(p))[0]
    return values


def _needs_gradient(p: Tensor) -> bool:
    return bool(p.requires_grad and torch.is_grad_enabled())


@dataclasses.dataclass
class _Job:
    """The arguments besides `p`. It may run several times, but reads the formula once, which may be a generator."""

    formula: Any
    names: Sequence[Hashable] | None
    logarithm: bool
    options: Options
    parsed: _core.PythonFormula | None = None
    columns: dict[Hashable, int] | None = None

    def __repr__(self) -> str:
        """torch.jit.trace compares two traces as text, so this must not have an address."""
        return "job"

    def run(self, p: Tensor, with_gradient: bool) -> tuple[Tensor, Tensor]:
        """The values and their gradients. Without `with_gradient`, the gradients have no columns."""
        fx = sys.modules.get("torch.fx.experimental.proxy_tensor")
        if (fx and fx.get_proxy_mode()) or type(p).__torch_dispatch__ is not Tensor.__torch_dispatch__:
            raise NotImplementedError(
                "dnfcount needs a plain tensor's values, so it cannot be exported or put in a graph"
            )
        *batch, width = p.shape
        if self.parsed is None:
            self.parsed = self._read(width)
        rows = p.detach().to("cpu", torch.float64).reshape(p.shape[:-1].numel(), width).contiguous()
        values, gradients = rows.new_empty(batch), rows.new_zeros((*batch, width if with_gradient else 0))
        wanted = gradients.view(rows.shape) if with_gradient else None
        _core.differentiate(self.parsed, self.columns, rows, self.logarithm, values.view(-1), wanted, self.options)
        return values.to(p), gradients.to(p)

    def _read(self, width: int) -> _core.PythonFormula:
        """Any probabilities will do for reading, which checks the names or the number of variables."""
        cubes = unwrapped(self.formula.cpu().numpy() if torch.is_tensor(self.formula) else self.formula)
        if self.names is None:
            return _core.read_formula(cubes, (0.5,) * width)
        self.columns = {name: column for column, name in enumerate(self.names)}
        if not len(self.names) == len(self.columns) == width:
            raise ValueError(f"p has {width} columns, so it needs as many different names")
        # These differ, so that an undirected link with a column for each order of its pair is refused.
        return _core.read_formula(cubes, {name: column / width for name, column in self.columns.items()})


class _Count(torch.autograd.Function):
    """One run gives both values and gradients, if it is known beforehand that those are needed."""

    @staticmethod
    def forward(p: Tensor, job: _Job, with_gradient: bool) -> tuple[Tensor, Tensor]:
        return job.run(p, with_gradient)

    @staticmethod
    def setup_context(context: Any, inputs: tuple[Tensor, _Job, bool], output: tuple[Tensor, Tensor]) -> None:
        context.job = inputs[1]
        context.mark_non_differentiable(output[1])
        context.save_for_backward(inputs[0], output[1])
        context.save_for_forward(inputs[0], output[1])

    @staticmethod
    def vmap(info: Any, dimensions: Any, p: Tensor, job: _Job, with_gradient: bool) -> Any:
        return _Count.apply(p.movedim(dimensions[0], 0), job, with_gradient or _needs_gradient(p)), (0, 0)

    @staticmethod
    def backward(context: Any, upstream: Tensor, _: Tensor) -> tuple[Tensor, None, None]:
        p, gradients = _saved(context)
        return _times(upstream.unsqueeze(-1), _FirstOrder.apply(gradients, p)), None, None

    @staticmethod
    def jvp(context: Any, tangent: Tensor, *_: None) -> tuple[Tensor, None]:
        p, gradients = _saved(context)
        return _FirstOrder.apply(_times(tangent, gradients).sum(-1), p, tangent), None


def _saved(context: Any) -> tuple[Tensor, Tensor]:
    """Returns `p` and the gradients, which take a second run if the first did not give them."""
    p, gradients = context.saved_tensors
    return p, gradients if gradients.shape == p.shape else _Count.apply(p.detach(), context.job, True)[1]


def _times(factor: Tensor, gradients: Tensor) -> Tensor:
    """The logarithm of 0 has no gradient, which must not spoil a loss that leaves that row out."""
    return factor * torch.where((factor == 0) & ~gradients.isfinite(), 0, gradients)


class _FirstOrder(torch.autograd.Function):
    """Ties a derivative to what it depends on, so that differentiating it again is an error and does not give 0."""

    generate_vmap_rule = True

    @staticmethod
    def forward(derivative: Tensor, *sources: Tensor) -> Tensor:
        return derivative.clone()

    @staticmethod
    def setup_context(context: Any, inputs: Any, output: Tensor) -> None:
        """It has nothing to save, but torch.func needs the method."""

    @staticmethod
    def backward(context: Any, *_: Tensor) -> NoReturn:
        raise NotImplementedError("dnfcount has no second derivatives")

    jvp = backward
