"""Graphs of NetworkX, beside its own searches in every world."""
import itertools
import random

import networkx

from dnfcount import Connected, InputError, Reaches, count, importance, probability
from tests.docs.pycon import check_examples
from tests.python.test_ambiguity import Strict
from tests.python.worlds import weight_of_worlds

KINDS = networkx.Graph, networkx.MultiGraph, networkx.DiGraph, networkx.MultiDiGraph


class NetworkX(Strict):
    def test_each_kind_of_graph_with_probabilities_from_an_attribute(self):
        for kind, seed in itertools.product(KINDS, range(8)):
            rng, graph = random.Random(seed), kind()
            graph.add_nodes_from(rng.sample(range(4), 4))
            graph.add_edges_from((rng.randrange(4), rng.randrange(4), {"up": rng.random()}) for _ in range(7))
            p = networkx.get_edge_attributes(graph, "up")

            def weight_if(test):
                return weight_of_worlds(lambda up: test(networkx.restricted_view(graph, [], p.keys() - up)), p)

            truth = weight_if(lambda working: networkx.has_path(working, 0, 3))
            self.assertAlmostEqual(probability(Reaches(graph, 0, 3), p, epsilon=1e-9).count, truth)
            if graph.degree[0] and graph.degree[3]:
                self.assertAlmostEqual(probability(Reaches(graph.edges, 0, 3), p, epsilon=1e-9).count, truth)
            if graph.is_directed():
                self.assertRaisesRegex(InputError, "several senses", Connected, graph)
            else:
                truth = weight_if(networkx.is_connected)
                self.assertAlmostEqual(probability(Connected(graph), p, epsilon=1e-9).count, truth)

    def test_isolated_nodes_count_and_later_changes_do_not(self):
        graph = networkx.complete_graph(4)
        before = Connected(graph)
        graph.add_node("alone")
        self.assertEqual((count(before), count(Connected(graph)), count(Connected(graph, range(4)))), (38, 0, 38))

    def test_graphs_share_their_links_whatever_the_order_of_their_nodes(self):
        graph = networkx.cycle_graph(4)
        mirrored = networkx.Graph([(3, 2), (2, 1), (1, 0), (0, 3)])
        self.assertEqual(probability(Connected(graph), 0.5, given=Connected(mirrored)), 1)

    def test_views_of_edges_and_nodes(self):
        graph = networkx.Graph([("a", "b", {"duct": "east"}), ("b", "c", {"duct": "east"})])
        self.assertEqual(probability(Reaches(graph.edges(data="duct"), "c", "a"), {"east": 0.25}), 0.25)
        self.assertEqual(set(importance(Connected(graph, unreliable_nodes=graph.nodes), 0.5)), {*graph, *graph.edges})
        for data in True, "absent":
            self.assertRaisesRegex(TypeError, "where a literal belongs", Connected, graph.edges(data=data))

    def test_the_manual(self):
        check_examples(self, "networkx")
