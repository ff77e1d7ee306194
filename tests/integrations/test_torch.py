"""dnfcount.torch."""
import math

import torch
from torch import func
from torch.autograd import forward_ad, functional

import dnfcount
from dnfcount import AtLeast, Connected, Not, Reaches
from dnfcount.torch import log_probability, probability
from tests.docs.pycon import check_examples
from tests.python.worlds import tangle
from tests.support.harness import Case

CUBES = [[1, 2], [2, -3], [-1, 4, 5], [4, -4]]


def chances(*shape):
    return (0.05 + 0.9 * torch.rand(*shape, dtype=torch.float64, generator=torch.manual_seed(1))).requires_grad_()


def small(p):
    return probability(CUBES[:2], p)


def polynomial(p):
    """The same in PyTorch's own operations."""
    return p[..., 1] * (1 - (1 - p[..., 0]) * p[..., 2])


class Torch(Case):
    def test_gradcheck(self):
        gate, names = AtLeast(2, "a", Not("b"), "c" & Not("a")), ["c", "unused", "b", "a"]
        for function in probability, log_probability:
            for shape in (6,), (3, 6), (2, 2, 6):
                self.assertTrue(torch.autograd.gradcheck(lambda p: function(CUBES, p), chances(*shape)))
            self.assertTrue(torch.autograd.gradcheck(lambda p: function(gate, p.T, names), chances(4, 3)))

    def test_the_links_of_a_graph_have_gradients(self):
        links = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
        gate, names = Connected(links) & ~Reaches(links, 1, 2), [(v, u) for u, v in links]
        self.assertTrue(torch.autograd.gradcheck(lambda p: probability(gate, p, names, epsilon=1e-6), chances(2, 5)))
        self.assertRaisesRegex(ValueError, "are one link", probability, gate, chances(10), names + links)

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

    def test_each_way_to_a_first_derivative_agrees_with_the_polynomial(self):
        def dual(f, p):
            with forward_ad.dual_level():
                return forward_ad.unpack_dual(f(forward_ad.make_dual(p, p.cos()))).tangent

        def traced(f, p):
            trace = torch.jit.trace(f, torch.full((2, 3), 0.5, dtype=p.dtype))
            return trace(p), functional.jacobian(trace, p)

        ways = {
            "forward mode": dual,
            "trace": traced,
            "grad": lambda f, p: func.grad(f)(p[0]),
            "vmap": lambda f, p: func.vmap(f, in_dims=1)(p.T),
            "vmap of vmap": lambda f, p: func.vmap(func.vmap(f))(p.expand(2, -1, -1)),
            "vmap of grad": lambda f, p: func.vmap(func.grad(f))(p),
            "grad of vmap": lambda f, p: func.grad(lambda q: func.vmap(f)(q).square().sum())(p),
            "jvp": lambda f, p: func.jvp(f, (p,), (p.cos(),)),
            "jvp of vmap": lambda f, p: func.jvp(func.vmap(f), (p,), (p.cos(),)),
            "jvp by double backward": lambda f, p: functional.jvp(f, p, p.cos()),
            "jacrev": lambda f, p: func.jacrev(f)(p),
            "jacfwd": lambda f, p: func.jacfwd(f)(p),
            "jacobian": lambda f, p: functional.jacobian(f, p, vectorize=True),
            "forward jacobian": lambda f, p: functional.jacobian(f, p, vectorize=True, strategy="forward-mode"),
            "compile": lambda f, p: functional.jacobian(torch.compile(f, backend="aot_eager"), p),
        }
        p = chances(4, 3).detach()
        for ours, plain in (small, polynomial), (
            lambda p: log_probability(CUBES[:2], p),
            lambda p: polynomial(p).log(),
        ):
            for name, way in ways.items():
                with self.subTest(name):
                    torch.testing.assert_close(way(ours, p), way(plain, p))

    def test_p_and_the_result_may_be_changed_in_place(self):
        p = chances(3)
        value, expected = small(p).mul_(2), 2 * func.grad(polynomial)(p.detach())
        p.detach().zero_()
        torch.testing.assert_close(torch.autograd.grad(value, p)[0], expected)

    def test_a_formula_from_a_generator_or_a_tensor_is_transformed_too(self):
        p = chances(3).detach()
        for cubes in iter(CUBES[:2]), torch.tensor(CUBES[:2]):
            torch.testing.assert_close(func.jacfwd(lambda p: probability(cubes, p))(p), func.grad(polynomial)(p))

    def test_a_second_derivative_is_refused(self):
        p = chances(3)
        for name, way in {
            "double backward": lambda: torch.autograd.grad(small(p), p, create_graph=True)[0].sum().backward(),
            "functional hessian": lambda: functional.hessian(small, p),
            "hvp": lambda: functional.hvp(small, p, p),
            "hessian": lambda: func.hessian(small)(p),
            "jacrev of jacrev": lambda: func.jacrev(func.jacrev(small))(p),
            "jacrev of jacfwd": lambda: func.jacrev(func.jacfwd(small))(p),
            "jacfwd of jacfwd": lambda: func.jacfwd(func.jacfwd(small))(p),
            "jacfwd of a tangent": lambda: func.jacfwd(lambda t: func.jvp(small, (p.detach(),), (t,))[1])(p),
        }.items():
            with self.subTest(name):
                self.assertRaisesRegex(NotImplementedError, "no second derivatives", way)

    def test_a_graph_that_would_leave_the_count_out_is_refused(self):
        class Layer(torch.nn.Module):
            def forward(self, p):
                return small(p)

        p = chances(3).detach()
        self.assertRaisesRegex(NotImplementedError, "cannot be exported", torch.export.export, Layer(), (p,))
        self.assertRaisesRegex(NotImplementedError, "cannot be exported", func.linearize, small, p)
        self.assertRaisesRegex(RuntimeError, "Could not export", torch.jit.trace(small, p).save, str(self.folder / "f"))
        self.assertRaises(torch.jit.frontend.NotSupportedError, torch.jit.script, small)
        self.assertRaises(torch._dynamo.exc.Unsupported, torch.compile(Layer(), backend="eager", fullgraph=True), p)

    def test_the_manual(self):
        check_examples(self, "torch")
