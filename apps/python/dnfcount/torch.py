"""A formula's probability as a differentiable function of a batch of probabilities.

The gradient is each event's Birnbaum importance, so it is exact where that is cheap, and otherwise an estimate.
"""
from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence, Set
from typing import Any, Unpack

import torch

from dnfcount import Formula, _core
from dnfcount._arrays import unwrapped
from dnfcount._types import Cubes, Options

__all__ = ["log_probability", "probability"]


def probability(
    formula: Cubes, p: torch.Tensor, names: Sequence[Hashable] | None = None, **options: Unpack[Options]
) -> torch.Tensor:
    """dnfcount.probability(formula, row) for each row of `p`, over threads.

    The last dimension of `p` has the probabilities of the `names`, or without them of the variables 1, 2 and so on. The
    result has the other dimensions, and the type and device of `p`. It has no second derivative.
    """
    return _apply(formula, p, names, False, options)


def log_probability(
    formula: Cubes, p: torch.Tensor, names: Sequence[Hashable] | None = None, **options: Unpack[Options]
) -> torch.Tensor:
    """Its natural logarithm, which stays right where the probability is too small for a float."""
    return _apply(formula, p, names, True, options)


def _apply(
    formula: Any, p: torch.Tensor, names: Sequence[Hashable] | None, logarithm: bool, options: Options
) -> torch.Tensor:
    if not torch.is_tensor(p) or not p.is_floating_point() or p.dim() == 0:
        raise TypeError("p must be a tensor of floats, with the variables in its last dimension")
    if isinstance(names, (Set, Mapping)):
        raise TypeError("the names must be a list, in the order of the columns")
    if isinstance(formula, Formula):
        raise TypeError("a Formula has its own weights; pass cubes or a gate")
    columns = None if names is None else {name: column for column, name in enumerate(names)}
    if names is not None and not len(names) == len(columns or ()) == p.shape[-1]:
        raise ValueError(f"p has {p.shape[-1]} columns, so it needs as many different names")
    cubes = unwrapped(formula.cpu().numpy() if torch.is_tensor(formula) else formula)
    rows = p.detach().to("cpu", torch.float64).reshape(p.shape[:-1].numel(), p.shape[-1]).contiguous()
    values = rows.new_empty(len(rows))
    slopes = torch.zeros_like(rows) if p.requires_grad and torch.is_grad_enabled() else None
    _core.differentiate(cubes, columns, rows, logarithm, values, slopes, options)
    values = values.reshape(p.shape[:-1]).to(p)
    if slopes is None:
        return values
    result: torch.Tensor = _WithSlopes.apply(p, values, slopes.reshape(p.shape).to(p))
    return result


class _WithSlopes(torch.autograd.Function):
    """Ties values and their gradients, which one run gives together, to `p`."""

    @staticmethod
    def forward(context: Any, p: torch.Tensor, values: torch.Tensor, slopes: torch.Tensor) -> torch.Tensor:
        context.save_for_backward(slopes)
        return values.clone()

    @staticmethod
    def backward(context: Any, upstream: torch.Tensor) -> tuple[torch.Tensor, None, None]:
        if torch.is_grad_enabled():
            raise NotImplementedError("dnfcount has no second derivatives, so create_graph cannot be used")
        upstream = upstream.unsqueeze(-1)
        # The logarithm of 0 has no slope, which must not spoil a loss that leaves that row out.
        return torch.where(upstream == 0, 0, upstream * context.saved_tensors[0]), None, None
