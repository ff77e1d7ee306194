"""A formula's probability as a differentiable function of a batch of probabilities.

The gradient is each event's Birnbaum importance, so it is exact where that is cheap, and otherwise an estimate.
PyTorch cannot see into the count, so it runs inside an autograd.Function that has a rule for each transformation.
"""
from __future__ import annotations

import dataclasses
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NoReturn, TypeAlias, Unpack

import torch
from torch import Tensor

from dnfcount import _batches, _core
from dnfcount._types import Cubes, Options

__all__ = ["log_probabilities", "log_probability", "probabilities", "probability"]

Batch: TypeAlias = Tensor | Mapping[Any, Any]
Names = Sequence[Hashable] | None
Given = Hashable | list[Hashable]


def probability(
    formula: Cubes, p: Batch, names: Names = None, *, given: Given = None, **options: Unpack[Options]
) -> Tensor:
    """dnfcount.probability(formula, row) for each row of a batch, over threads.

    p: one of these.
        A tensor whose last dimension has the probabilities of the `names`, or without them of the variables 1, 2 and
        so on. A name may be Is(name, value). The other dimensions are the batch.
        A dict with a tensor for each name. An event's has the shape of the batch. A choice's has one more dimension
        for its values 0, 1 and so on, as a softmax gives it. They are broadcast, and may also be plain numbers.
    given: a name or an expression that the result is conditional on, or a list with one for each row.

    The result has the shape of the batch, and the type and device of `p`. It has no second derivative. The derivative
    by an alternative is the probability if it holds, less that if none of its choice's does.
    """
    return _apply([formula], False, p, names, given, False, options)


def log_probability(
    formula: Cubes, p: Batch, names: Names = None, *, given: Given = None, **options: Unpack[Options]
) -> Tensor:
    """Its natural logarithm, which stays right where the probability is too small for a float."""
    return _apply([formula], False, p, names, given, True, options)


def probabilities(
    formulas: Iterable[Cubes], p: Batch, names: Names = None, *, given: Given = None, **options: Unpack[Options]
) -> Tensor:
    """As probability(), with a formula for each row.

    The formulas go along the last dimension of the batch. If its size is 1, or there is none, they share the row.
    """
    return _apply(formulas, True, p, names, given, False, options)


def log_probabilities(
    formulas: Iterable[Cubes], p: Batch, names: Names = None, *, given: Given = None, **options: Unpack[Options]
) -> Tensor:
    """Their natural logarithms."""
    return _apply(formulas, True, p, names, given, True, options)


def _apply(*arguments: Any) -> Tensor:
    # Wrapping it only when it is needed spares other programs the import of the compiler.
    evaluate = torch.compiler.disable(_evaluate) if torch.compiler.is_compiling() else _evaluate
    values: Tensor = evaluate(*arguments)
    return values


def _evaluate(
    formulas: Iterable[Any], by_row: bool, p: Batch, names: Names, given: Given, logarithm: bool, options: Options
) -> Tensor:
    formulas = list(formulas)
    conditions = given if isinstance(given, list) else [given] * len(formulas)
    if isinstance(given, list) and not by_row:
        formulas, by_row = formulas * len(given), True
    if len(conditions) != len(formulas):
        raise ValueError(f"there are {len(formulas)} formulas, but {len(conditions)} conditions")
    if not isinstance(p, Mapping):
        matrix, layout = _batches.from_tensor(formulas, conditions, p, names)
    elif names is None:
        matrix, layout = _batches.from_dict(formulas, conditions, p)
    else:
        raise TypeError("a dict of tensors has its own names")
    if by_row:
        if matrix.dim() > 1 and matrix.shape[-2] not in (1, len(formulas)):
            raise ValueError(f"there are {len(formulas)} formulas or conditions, but {matrix.shape[-2]} rows")
        matrix = matrix.expand(*matrix.shape[:-2], len(formulas), -1)
    # The copy lets the caller change p in place before the backward pass.
    values: Tensor = _Count.apply(matrix.clone(), _Job(layout, logarithm, options), _needs_gradient(matrix))[0]
    return values


def _needs_gradient(p: Tensor) -> bool:
    return bool(p.requires_grad and torch.is_grad_enabled())


@dataclasses.dataclass
class _Job:
    """The arguments besides `p`. It may run several times."""

    layout: _batches.Layout
    logarithm: bool
    options: Options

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
        rows = p.detach().to("cpu", torch.float64).reshape(p.shape[:-1].numel(), width)
        rows = self.layout.without_rounding(rows).contiguous()
        values, gradients = rows.new_empty(batch), rows.new_zeros((*batch, width if with_gradient else 0))
        wanted = gradients.view(rows.shape) if with_gradient else None
        sources, columns, precision = self.layout.sources, self.layout.columns, self.layout.precision(p.dtype)
        _core.differentiate(sources, columns, rows, self.logarithm, precision, values.view(-1), wanted, self.options)
        return values.to(p), gradients.to(p)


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
