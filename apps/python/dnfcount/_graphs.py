"""Gates that ask whether a graph's working links join its nodes. NetworkX is never imported."""
import numbers
import reprlib
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from typing import Any, NamedTuple, Protocol

from dnfcount._errors import InputError, warn
from dnfcount._logic import Gate, spelling
from dnfcount._names import is_missing, test_for


class NetworkX(Protocol):
    """A Graph, DiGraph, MultiGraph or MultiDiGraph."""

    def is_multigraph(self) -> bool:
        ...


Graph = NetworkX | Iterable[Sequence[Any]]
UnreliableNodes = Mapping[Any, Hashable] | Iterable[Hashable]

# NetworkX's views of edges are known by the names of their classes. A keyed view has triples whose third item tells
# parallel links apart, and is no literal.
UNDIRECTED_VIEWS = {"EdgeView", "EdgeDataView", "MultiEdgeView", "MultiEdgeDataView"}
KEYED_VIEWS = {"MultiEdgeView", "OutMultiEdgeView", "InMultiEdgeView"}


class Topology(NamedTuple):
    """A graph with numbered nodes. Its gate's operands are the literals of the links, and then of unreliable nodes.

    Pickles hold these fields in this order.
    """

    nodes: tuple[Hashable, ...]
    ends: list[int]  # two for each link
    directed: bool
    terminals: list[int]  # the first has to reach the others
    unreliable: list[int]
    unnamed: list[int]  # the links that came without a literal, and so are named by their pairs


class GraphGate(Gate):
    """What Connected and Reaches share."""

    __slots__ = ("_topology",)

    def __init__(
        self, graph: Any, directed: bool, terminals: Iterable[Hashable] | None, unreliable: UnreliableNodes
    ) -> None:
        places = {node: i for i, node in enumerate(graph.nodes)} if _is_networkx(graph) else {}
        ends, literals, unnamed = _read_links(graph.edges if _is_networkx(graph) else graph, places)
        if not places:
            raise InputError("the graph has no nodes")
        for node in places:
            if test_for(node.__class__) is is_missing and is_missing(node):
                raise InputError(f"{node!r} is a missing value and no node; leave its links out")
        if not _is_networkx(graph):
            _warn_of_repeats((literals[i] for i in unnamed), directed)
        node_literals = _read_unreliable(unreliable, literals)
        self.operands = (*literals, *node_literals.values())
        wanted = list(places.values()) if terminals is None else _places_of(terminals, places)
        self._topology = Topology(tuple(places), ends, directed, wanted, _places_of(node_literals, places), unnamed)

    def _parameter(self) -> Any:
        return tuple(self._topology)

    def _restore(self, parameter: Any) -> None:
        self._topology = Topology(*parameter)

    def _brief_graph(self) -> str:
        return f"<{len(self._topology.nodes)} nodes, {len(self._topology.ends) // 2} links>"

    def _terminals(self) -> list[Hashable]:
        return [self._topology.nodes[place] for place in self._topology.terminals]


class Connected(GraphGate):
    """Holds if the links that work, taken in both directions, connect all the terminals.

    graph: an undirected graph of NetworkX, or links. A link is a pair of nodes, or a triple whose third item is the
        literal or gate that holds if the link works. A link without one is an event named by its pair, in either
        order. In a multigraph its name is (u, v, key).
    terminals: the nodes that have to be connected, by default all.
    unreliable_nodes: the nodes that may fail. Each is an event named by the node, which is true if it works. A dict
        gives each a literal instead. A path needs all its nodes to work, also those at its ends.

    >>> from dnfcount import probability
    >>> probability(Connected([("a", "b"), ("b", "c"), ("c", "a")]), 0.9)
    Result(0.972, exact)
    """

    __slots__ = ()

    def __init__(
        self, graph: Graph, terminals: Iterable[Hashable] | None = None, *, unreliable_nodes: UnreliableNodes = ()
    ) -> None:
        if _is_networkx(graph) and _is_directed(graph):
            raise InputError(
                "a directed graph can be connected in several senses; use Reaches(graph, source, *targets) to follow "
                "its directions, or graph.to_undirected() to ignore them"
            )
        super().__init__(graph, False, None if terminals is None else listed(terminals, "terminals"), unreliable_nodes)

    def __repr__(self) -> str:
        is_all = len(set(self._topology.terminals)) == len(self._topology.nodes)
        return f"Connected({self._brief_graph()}{'' if is_all else ', ' + reprlib.repr(self._terminals())})"


class Reaches(GraphGate):
    """Holds if a path of links that work leads from the source to the target, and to each further target.

    The edges and the unreliable nodes are as for Connected, but a link leads only from its first node to its second.
    The links of an undirected graph of NetworkX lead both ways.

    >>> from dnfcount import probability
    >>> probability(Reaches([("a", "b", "e1"), ("b", "c", "e2")], "a", "c"), {"e1": 0.9, "e2": 0.8})
    Result(0.72, exact)
    """

    __slots__ = ()

    def __init__(
        self,
        edges: Graph,
        source: Hashable,
        target: Hashable,
        *targets: Hashable,
        unreliable_nodes: UnreliableNodes = (),
    ) -> None:
        super().__init__(edges, _is_directed(edges), (source, target, *targets), unreliable_nodes)

    def __repr__(self) -> str:
        return f"Reaches({self._brief_graph()}, {reprlib.repr(self._terminals())[1:-1]})"


def _is_networkx(graph: object) -> bool:
    return hasattr(graph, "is_multigraph")


def _is_directed(graph: Any) -> bool:
    return bool(graph.is_directed()) if _is_networkx(graph) else type(graph).__name__ not in UNDIRECTED_VIEWS


def listed(items: Any, what: str) -> list[Any]:
    """The order of a set differs from one process to the next, and a seed's result must not."""
    if isinstance(items, (str, bytes)) or not isinstance(items, Iterable) or hasattr(items, "columns"):
        raise TypeError(f"the {what} must be a list or the like, not {reprlib.repr(items)}")
    if isinstance(items, (set, frozenset)):
        return sorted(items, key=spelling)
    return list(items.tolist() if hasattr(items, "tolist") else items)


def _read_links(links: Any, places: dict[Hashable, int]) -> tuple[list[int], list[Any], list[int]]:
    """Returns the links' ends, their literals, and which of them had none. New nodes are added to `places`."""
    if isinstance(links, dict) and any(isinstance(value, Iterable) for value in links.values()):
        raise TypeError("a dict of neighbours is no graph here; list its links as pairs, or pass it to NetworkX")
    keyed = type(links).__name__ in KEYED_VIEWS
    ends, literals, unnamed = [], [], []
    for i, link in enumerate(listed(links, "links")):
        if not isinstance(link, (tuple, list)) or not 2 <= len(link) <= 3:
            raise TypeError(f"a link is (u, v) or (u, v, literal), not {reprlib.repr(link)}")
        ends += [places.setdefault(link[0], len(places)), places.setdefault(link[1], len(places))]
        if keyed or len(link) == 2:
            unnamed.append(i)
            literals.append(tuple(link))
        else:
            literals.append(_checked_literal(link[2], "link", (link[0], link[1])))
    return ends, literals, unnamed


def _read_unreliable(nodes: UnreliableNodes, link_literals: list[Any]) -> dict[Hashable, Hashable]:
    # NetworkX's view of nodes is both a Mapping, to their attributes, and a Set.
    if isinstance(nodes, Mapping) and not isinstance(nodes, Set):
        return {node: _checked_literal(literal, "node", node) for node, literal in nodes.items()}
    literals = {node: node for node in listed(nodes, "unreliable nodes")}
    for literal in link_literals if literals else ():
        if literal in literals:
            raise InputError(f"{literal!r:.80} would name both a node and a link; give the nodes literals in a dict")
    return literals


def _checked_literal(literal: Any, noun: str, owner: Hashable) -> Any:
    """Refuses a probability or NetworkX's attributes in the place of a literal."""
    is_fraction = isinstance(literal, numbers.Number) and not isinstance(literal, numbers.Integral)
    if is_fraction or literal is None or not isinstance(literal, Hashable):
        raise TypeError(
            f"the {noun} {owner!r:.80} has {reprlib.repr(literal)} where a literal belongs; leave that out, and give "
            f"the probabilities as p, in a dict by {'pair' if noun == 'link' else noun}"
        )
    return literal


def _places_of(nodes: Iterable[Hashable], places: dict[Hashable, int]) -> list[int]:
    for node in nodes:
        if not isinstance(node, Hashable) or node not in places:
            raise InputError(f"{node!r:.80} is no node of the graph, whose nodes are {reprlib.repr(list(places))}")
    return [places[node] for node in nodes]


def _reversed(pair: Any) -> Any:
    return pair[1], pair[0], *pair[2:]


def _warn_of_repeats(pairs: Iterable[Any], directed: bool) -> None:
    seen = set()
    for pair in pairs:
        if pair in seen or (not directed and _reversed(pair) in seen):
            warn(f"the link {pair!r:.80} is listed twice, and counts once; give parallel links names as third items")
            return
        seen.add(pair)


def link_names(gates: list[GraphGate], p: Any) -> dict[Hashable, Hashable]:
    """Maps both orders of each undirected link's pair to the one that names its event throughout a formula.

    That is the order in `p`, if `p` is a mapping and has the pair, and otherwise the first that a gate has.
    """
    names: dict[Hashable, Hashable] = {}
    directed = set()
    for gate in gates:
        for pair in map(gate.operands.__getitem__, gate._topology.unnamed):
            if gate._topology.directed:
                directed.add(pair)
            elif pair not in names:
                other = _reversed(pair)
                is_listed = p is not None and other in p and other != pair
                if is_listed and pair in p and p[pair] != p[other]:
                    raise InputError(f"{pair!r:.80} and {other!r:.80} are one link, but p has a probability for each")
                names[pair] = names[other] = other if is_listed and pair not in p else pair
    for pair in filter(directed.__contains__, names):
        if pair != (other := _reversed(pair)) and other in directed:
            raise InputError(
                f"{pair!r:.80} and {other!r:.80} are two directed links in one gate, and one undirected link in "
                "another; give the links names as third items"
            )
    return names
