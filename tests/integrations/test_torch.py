"""dnfcount.torch."""
import math

import torch

import dnfcount
from dnfcount import AtLeast, Not
from dnfcount.torch import log_probability, probability
from tests.docs.pycon import check_examples
from tests.python.worlds import tangle
from tests.support.harness import Case

CUBES = [[1, 2], [2, -3], [-1, 4, 5], [4, -4]]


def chances(*shape):
    return (0.05 + 0.9 * torch.rand(*shape, dtype=torch.float64, generator=torch.manual_seed(1))).requires_grad_()


class Torch(Case):
    def test_gradcheck(self):
        gate, names = AtLeast(2, "a", Not("b"), "c" & Not("a")), ["c", "unused", "b", "a"]
        for function in probability, log_probability:
            for shape in (6,), (3, 6), (2, 2, 6):
                self.assertTrue(torch.autograd.gradcheck(lambda p: function(CUBES, p), chances(*shape)))
            self.assertTrue(torch.autograd.gradcheck(lambda p: function(gate, p.T, names), chances(4, 3)))

    def test_values_types_and_shapes(self):
        p = chances(4, 6).float()
        found = probability(torch.tensor([[1, 2], [2, -3]]), p)
        expected = [float(dnfcount.probability(CUBES[:2], row)) for row in p.tolist()]
        torch.testing.assert_close(found, torch.tensor(expected))
        self.assertEqual(probability(CUBES, p[:0]).shape, (0,))
        self.assertFalse(probability(CUBES, p.detach()).requires_grad)

    def test_certain_impossible_and_tiny(self):
        p = torch.tensor([[0.0, 1.0], [0.5, 0.25]], requires_grad=True)
        probability([[1, 2]], p).sum().backward()
        self.assertEqual(p.grad.tolist(), [[1, 0], [0.25, 0.5]])
        self.assertEqual(torch.autograd.grad(log_probability([[1, 2]], p)[1], p)[0].tolist(), [[0, 0], [2, 4]])
        p = torch.full((50,), 1e-10, dtype=torch.float64, requires_grad=True)
        value = log_probability([range(1, 51)], p)
        self.assertAlmostEqual(value.item(), -500 * math.log(10))
        torch.testing.assert_close(torch.autograd.grad(value, p)[0], 1 / p)

    def test_an_estimated_gradient_is_the_importance(self):
        p = torch.full((190,), 0.03, dtype=torch.float64, requires_grad=True)
        probability(tangle(), p, method="sampling").backward()
        for variable, event in dnfcount.importance(tangle(), 0.03, epsilon=0.02).items():
            self.assertAlmostEqual(p.grad[variable - 1].item(), float(event.birnbaum), delta=0.02)

    def test_mistakes(self):
        bad = torch.tensor([[0.5, 0.5], [0.5, math.nan]])
        self.assertRaisesRegex(ValueError, "row 1: .* column 1", probability, [[1, 2]], bad)
        self.assertRaisesRegex(ValueError, "only 2", probability, [[3]], bad)
        self.assertRaisesRegex(ValueError, "different names", probability, [["a"]], bad, "aa")
        self.assertRaisesRegex(TypeError, "must be a list", probability, [["a"]], bad, {"a", "b"})
        self.assertRaisesRegex(TypeError, "floats", probability, [[1]], torch.tensor([1]))
        p = chances(6)
        self.assertRaises(NotImplementedError, torch.autograd.grad, probability(CUBES, p), p, create_graph=True)

    def test_the_manual(self):
        check_examples(self, "torch")
