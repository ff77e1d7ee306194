"""dnfcount.torch with choices, conditions, and a formula for each row."""
import math
import random

import torch
from torch import func
from torch.testing import assert_close

from dnfcount import InputError, Is, Not, Or
from dnfcount.torch import log_probabilities, log_probability, probabilities, probability
from tests.python.choices import holds, random_formula, random_probabilities, worlds
from tests.python.worlds import tangle
from tests.support.harness import Case


def adds_to(total, classes=4):
    return [{Is("a", a), Is("b", total - a)} for a in range(classes) if 0 <= total - a < classes]


def convolution(a, b, total):
    """The probability of adds_to(total) in PyTorch's own operations."""
    return sum(a[..., i] * b[..., total - i] for i in range(a.shape[-1]) if 0 <= total - i < b.shape[-1])


def logits(*shape):
    return torch.randn(*shape, dtype=torch.float64, generator=torch.manual_seed(1)).requires_grad_()


def digits(x):
    return {"a": x[..., 0, :].softmax(-1), "b": x[..., 1, :].softmax(-1)}


def gradients(value, p):
    return torch.autograd.grad(value, list(p.values()), retain_graph=True, materialize_grads=True)


class Choices(Case):
    def test_values_and_gradients_agree_with_all_worlds(self):
        for seed in range(50):
            rng = random.Random(seed)
            p = {name: torch.tensor(one, dtype=torch.float64) for name, one in random_probabilities(rng).items()}
            cubes, condition = random_formula(rng)
            names, weights = zip(*worlds({name: one.requires_grad_() for name, one in p.items()}))
            true, given = (torch.tensor([holds(item, world) for world in names]) for item in (cubes, condition))
            weights = torch.stack(weights)
            pairs = [(probability(cubes, p, method="exact"), weights[true].sum())]
            if weights[given].sum() > 1e-9:
                expected = weights[true & given].sum() / weights[given].sum()
                pairs.append((probability(cubes, p, given=condition, method="exact"), expected))
                if expected > 1e-9:
                    pairs.append((log_probability(cubes, p, given=condition, method="exact"), expected.log()))
            for found, expected in pairs:
                with self.subTest(seed):
                    assert_close((found, gradients(found, p)), (expected, gradients(expected, p)))

    def test_gradcheck(self):
        formulas, conditions = [adds_to(2), Not(Is("a", 1)), adds_to(5)], [Not(Is("b", 0)), None, Is("a", 3)]
        for function in probabilities, log_probabilities:
            for given in None, Is("a", 2) | Is("b", 1), conditions:
                check = torch.autograd.gradcheck
                self.assertTrue(check(lambda x: function(formulas, digits(x), given=given), logits(3, 2, 4)))
        names = [Is("a", 1), "c", Is("b", 0), Is("a", 0), Is("a", 2)]
        p = (0.3 * logits(2, 5).detach().sigmoid()).requires_grad_()
        self.assertTrue(torch.autograd.gradcheck(lambda p: probability(Not(names[0]) & "c" | names[2], p, names), p))

    def test_tiny_alternatives_keep_their_digits(self):
        for scale in 10, 40, 150:
            p = digits(logits(6, 2, 10) * scale)
            for total in 0, 7, 16:
                found, expected = log_probability(adds_to(total, 10), p), convolution(p["a"], p["b"], total).log()
                assert_close(found, expected)
                for name, ours, theirs in zip(p, gradients(found.sum(), p), gradients(expected.sum(), p)):
                    assert_close(ours * p[name], theirs * p[name])
                    assert_close(ours, theirs, rtol=1e-7, atol=1e-7)

    def test_a_broken_constraint_has_the_right_gradient_through_a_softmax(self):
        differ = Not(Or(*(Is("a", i) & Is("b", i) for i in range(3))))
        for dtype in torch.float32, torch.float64:
            for gap in 3, 10, 20, 60:
                x = (logits(2, 4) + torch.tensor([gap, 0, 0, 0])).detach().requires_grad_()
                a, b = digits(x).values()
                allowed = torch.outer(a, b) * (1 - torch.diag(torch.tensor([1, 1, 1, 0])))
                for given, total in (None, allowed.sum()), (Not(Is("a", 0)), allowed[1:].sum() / a[1:].sum()):
                    found = log_probability(differ, digits(x.to(dtype)), given=given)
                    assert_close(gradients(found, {0: x}), gradients(total.log(), {0: x}), rtol=0, atol=1e-3)

    def test_an_estimated_gradient_is_right_for_rare_alternatives_too(self):
        cubes = [[a, b, Is("mode", min(a % 4, 2))] for a, b in tangle()]
        events = dict.fromkeys(range(1, 191), 0.03)
        expected = probability(cubes, events | {"mode": torch.eye(4, dtype=torch.float64)}, epsilon=0.02)
        for chances in [0.9, 0.0, 1e-6, 0.05], [1e-6, 0.0, 1e-6, 1 - 3e-6]:
            mode = torch.tensor(chances, dtype=torch.float64, requires_grad=True)
            probability(cubes, events | {"mode": mode}, method="sampling").backward()
            assert_close(mode.grad, expected, rtol=0.1, atol=0)

    def test_transformations_with_a_formula_for_each_row(self):
        totals = [1, 3, 3]

        def ours(x):
            return log_probabilities(map(adds_to, totals), digits(x), given=Not(Is("a", 3)))

        def plain(x):
            a, b = digits(x).values()
            return torch.stack(
                [convolution(a[i, :3], b[i], total) / a[i, :3].sum() for i, total in enumerate(totals)]
            ).log()

        x = logits(2, 3, 2, 4).detach()
        for name, way in {
            "grad": lambda f: func.grad(lambda x: f(x).sum())(x[0]),
            "vmap": lambda f: func.vmap(f, in_dims=1)(x.transpose(0, 1)),
            "vmap of grad": lambda f: func.vmap(func.grad(lambda x: f(x).sum()))(x),
            "jacfwd": lambda f: func.jacfwd(f)(x[0]),
            "compile": lambda f: torch.autograd.functional.jacobian(torch.compile(f, backend="aot_eager"), x[0]),
        }.items():
            with self.subTest(name):
                assert_close(way(ours), way(plain))

    def test_shapes_and_types(self):
        a, b = digits(logits(5, 2, 4).float()).values()
        sums = probabilities(map(adds_to, range(7)), {"a": a[:, None], "b": b[:, None]})
        assert_close(sums, torch.stack([convolution(a, b, total) for total in range(7)], -1))
        assert_close(probability(adds_to(0), {"a": a, "b": [0.5, 0.25]}), a[:, 0] / 2)
        assert_close(probability([[Is("a", "cat"), "c"]], {"a": {"cat": a[:, 1]}, "c": b[:, 0]}), a[:, 1] * b[:, 0])
        assert_close(probability(Is("a", torch.tensor(2)), {"a": a}), a[:, 2])
        cubes = (iter(cube) for cube in adds_to(3))
        assert_close(probability(cubes, {"a": a[0], "b": b[0]}, given=[Is("a", i) for i in range(4)]), b[0].flip(0))
        never = probability(adds_to(9), {"a": a, "b": b})
        assert_close((never, torch.autograd.grad(never.sum(), a)[0]), (torch.zeros(5), torch.zeros(5, 4)))
        self.assertEqual(probabilities([], {"a": a[:0]}).shape, (0,))
        assert_close(probabilities([[[1]], [[1, -2]]], torch.full((2, 2), 0.5), given=1), torch.tensor([1, 0.5]))

    def test_a_softmax_of_any_type_leaves_nothing(self):
        for dtype in torch.float64, torch.float32, torch.float16, torch.bfloat16:
            for classes in 2, 10, 300:
                x = (5 * logits(40, classes).detach()).to(dtype)
                found = probability(Not(Or(*(Is("a", i) for i in range(classes)))), {"a": x.softmax(-1)})
                self.assertEqual((found.dtype, found.max().item()), (dtype, 0))

    def test_a_bad_row_is_reported_and_not_the_rows_that_it_stops(self):
        p = torch.tensor([[0.03] * 190, [2.0] * 190])
        self.assertRaisesRegex(InputError, "row 1", probability, tangle(), p, epsilon=1e-6, threads=2)

    def test_mistakes(self):
        p = digits(logits(3, 2, 4))
        for error, message, call in [
            (InputError, r"row 0: .* Is\('a', \d\) is -", lambda: probability(adds_to(1), p | {"a": p["a"].log()})),
            (
                InputError,
                "row 0: the alternatives of 'b' sum to 2",
                lambda: probability(adds_to(1), p | {"b": 2 * p["b"]}),
            ),
            (InputError, "formula 1: the choice 'a' has no value 4", lambda: probabilities([[], Is("a", 4), []], p)),
            (InputError, "'a' is used both", lambda: probabilities([[["a"]], Is("a", 0), []], p)),
            (InputError, "'a' is used both", lambda: probability([["a"]], torch.zeros(2), ["a", Is("a", 0)])),
            (InputError, "'c' has no probability", lambda: probability([["c"]], p)),
            (InputError, "row 1: .* impossible", lambda: probability(adds_to(1), p, given=[None, Or(), None])),
            (ValueError, "2 formulas or conditions, but 3 rows", lambda: probabilities([adds_to(1)] * 2, p)),
            (ValueError, "3 formulas, but 1 conditions", lambda: probabilities([adds_to(1)] * 3, p, given=[None])),
            (ValueError, r"'b' has \(2,\)", lambda: probability(adds_to(1), p | {"b": p["b"][:2]})),
            (TypeError, "a condition is a name", lambda: probability(adds_to(1), p, given=adds_to(2))),
            (TypeError, "'a' must be floats", lambda: probability(Is("a", 0), {"a": torch.tensor([1, 0])})),
        ]:
            with self.subTest(message):
                self.assertRaisesRegex(error, message, call)
        self.assertEqual(log_probability(Is("a", 0), {"a": torch.tensor([0.0, 1.0])}).item(), -math.inf)
