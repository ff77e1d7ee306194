"""An engine for ProbLog, with evidence and annotated disjunctions.

    Engine.create_from(PrologString(text)).evaluate(epsilon=0.01)

ProbLog grounds the program. Each ground node becomes a gate, so recursion becomes a loop of gates, whose least fixed
point is the program's meaning. Each query is then counted given the evidence.
`python -m dnfcount.problog FILE` does the same for a file.
"""
from __future__ import annotations

import argparse
import math
import sys
from collections.abc import Hashable, Iterable
from typing import Any

from problog.constraint import ConstraintAD
from problog.core import transform
from problog.errors import GroundingError, InconsistentEvidenceError, ProbLogError
from problog.evaluator import Evaluatable, Evaluator, SemiringLogProbability, SemiringProbability
from problog.formula import LogicFormula
from problog.program import PrologFile

import dnfcount
from dnfcount import And, AtLeast, Is, Not, Or, Result

__all__ = ["Bounds", "Engine", "Probability"]

# Alternatives whose sum is this near 1 are meant to leave nothing.
ROUNDING = 1e-12


class Probability(float):
    """The float that ProbLog expects. Its `result` says whether it is exact, and has its interval."""

    result: Result


class Bounds(tuple[float, float]):
    """The lower and upper end, as ProbLog's anytime engine gives them, if the timeout came before any estimate."""

    result: Result


class Engine(LogicFormula, Evaluatable):
    """A ground program whose evaluate() takes dnfcount's options. Delta and the timeout hold for each query."""

    def __init__(self, **settings: Any) -> None:
        LogicFormula.__init__(self, **settings)
        Evaluatable.__init__(self)

    def _create_evaluator(self, semiring: Any, weights: Any, **settings: Any) -> _GateEvaluator:
        if type(semiring) not in (SemiringProbability, SemiringLogProbability):
            raise ProbLogError(f"dnfcount gives only probabilities, so it cannot use {type(semiring).__name__}")
        # ProbLog passes on all of its own settings too.
        options = {name: value for name, value in settings.items() if name in dnfcount.Options.__annotations__}
        options["timeout"] = options.get("timeout") or None  # to ProbLog, 0 is none
        return _GateEvaluator(self, semiring, weights, options)


def _copy_program(source: LogicFormula, target: Engine, **settings: Any) -> Engine:
    """Keeps the nodes' numbers and their cycles. Breaking those, as ProbLog's compilers do, takes exponential time."""
    for _, node, _ in source:
        target._add(node, reuse=False)
    target.set_weights(dict(source.get_weights()))
    for name, index, label in source.get_names_with_label():
        target.add_name(name, index, label, keep_name=True)
    for constraint in source.constraints():
        target.add_constraint(constraint)
    return target


transform(LogicFormula, Engine, _copy_program)


class _GateEvaluator(Evaluator):
    def __init__(self, formula: Engine, semiring: Any, weights: Any, options: Any) -> None:
        super().__init__(formula, semiring, weights)
        self._options = options
        self._p: dict[Hashable, float | dict[int, float]] = {}
        self._nodes: dict[int, Hashable] = {}
        self._constraints: list[Hashable] = []

    def propagate(self) -> None:
        weights = self.formula.extract_weights(SemiringProbability(), self.given_weights)
        self._p, self._nodes, self._constraints = {}, {}, []
        others = []
        for constraint in self.formula.constraints():
            if not isinstance(constraint, ConstraintAD):
                others.append(constraint)
            elif constraint.is_nontrivial():
                probabilities = {node: max(weights[node][0], 0) for node in sorted(constraint.nodes)}
                self._add_disjunction(probabilities, constraint.extra_node)
        gates = []
        for index, node, kind in self.formula:
            if kind != "atom":
                gate = self._nodes[index] = AtLeast(len(node.children) if kind == "conj" else 1)
                gates.append((gate, node.children))
            elif index not in self._nodes:
                true, false = (max(weight, 0) for weight in weights[index])
                self._nodes[index], self._p[index] = index, true / (true + false)
        # In a loop, a node comes before some of its children.
        for gate, children in gates:
            gate.operands = tuple(map(self._literal, children))
        self._constraints = [Or(*map(self._literal, clause)) for one in others for clause in one.as_clauses()]

    def _add_disjunction(self, probabilities: dict[int, float], extra_node: int) -> None:
        """Makes the nodes the alternatives of a choice. ProbLog's extra node stands for none of the others."""
        rest = 1 - math.fsum(probabilities.values())
        probabilities[extra_node] = rest if rest > ROUNDING else 0
        name, total = ("disjunction", extra_node), math.fsum(probabilities.values())
        self._p[name] = {node: probability / total for node, probability in probabilities.items()}
        self._nodes |= {node: Is(name, node) for node in probabilities}

    def _literal(self, index: int | None) -> Hashable:
        if not index:
            return Or() if index is None else And()
        return self._nodes[index] if index > 0 else Not(self._nodes[-index])

    def _count(self, holds: Iterable[Hashable], given: list[Hashable]) -> Probability | Bounds:
        try:
            result = dnfcount.probability(And(*holds), self._p, given=And(*given) if given else None, **self._options)
        except dnfcount.InputError as error:
            if "negated inside" in error.message:
                raise GroundingError("Negative cycle detected: a goal depends on its own negation") from None
            if "is impossible" not in error.message:
                raise
            raise InconsistentEvidenceError(context=" during evidence evaluation") from None
        value = Bounds((float(result.lower), float(result.upper))) if result.epsilon is None else Probability(result)
        value.result = result
        return value

    def evaluate(self, index: int | None) -> Probability | Bounds:
        return self._count([self._literal(index)], [*map(self._literal, self.evidence()), *self._constraints])

    def evaluate_fact(self, node: int) -> Probability | Bounds:
        return self.evaluate(node)

    def evaluate_evidence(self) -> Probability | Bounds:
        return self._count(map(self._literal, self.evidence()), self._constraints)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m dnfcount.problog", description="Answers a program's queries.")
    parser.add_argument("file")
    for name, kind in ("epsilon", float), ("delta", float), ("seed", int), ("timeout", float):
        parser.add_argument(f"--{name}", type=kind, default=argparse.SUPPRESS)
    options = vars(parser.parse_args())
    try:
        answers = Engine.create_from(PrologFile(options.pop("file"))).evaluate(**options)
    except (ProbLogError, OSError, ValueError, dnfcount.LimitError) as error:
        sys.exit(str(error))
    for query, answer in sorted(answers.items(), key=lambda item: str(item[0])):
        result = answer.result
        sureness = "exact" if result.exact else f"in [{result.lower:.8g}, {result.upper:.8g}]"
        value = "unknown" if result.epsilon is None else f"{result:.8g}"
        print(f"{query}\t{value}\t{sureness}{'' if result.complete else ', stopped'}")


if __name__ == "__main__":
    main()
