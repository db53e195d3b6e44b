"""Bayesian networks, for gkp and for pyAgrum. The generated ones have the shapes of six well-known ones."""

from __future__ import annotations

import math
import random
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

_OBSERVED_LEAVES = 5


class Shape(NamedTuple):
    nodes: int
    arcs: int
    most_states: int
    most_parents: int


SHAPES = {
    "asia": Shape(8, 8, 2, 2),
    "child": Shape(20, 25, 5, 2),
    "alarm": Shape(37, 46, 4, 4),
    "insurance": Shape(27, 52, 5, 3),
    "hepar2": Shape(70, 123, 3, 6),
    "win95pts": Shape(76, 112, 2, 7),
}


def generated(shape: Shape) -> Any:
    """Parents are among the eight nodes before, since arcs in written networks are local too."""
    import pyagrum

    rng, network = random.Random(1), pyagrum.BayesNet()
    for node in range(shape.nodes):
        network.add(f"v{node}", rng.randint(2, shape.most_states))
    while network.sizeArcs() < shape.arcs:
        child = rng.randrange(1, shape.nodes)
        parent = rng.randrange(max(child - 8, 0), child)
        if len(network.parents(child)) < shape.most_parents and not network.existsArc(parent, child):
            network.addArc(parent, child)
    pyagrum.initRandom(1)
    network.generateCPTs()
    return network


def write_generated(folder: Path) -> list[Path]:
    import pyagrum

    paths = [folder / f"like-{name}.bif" for name in SHAPES]
    for path, shape in zip(paths, SHAPES.values(), strict=True):
        pyagrum.saveBN(generated(shape), str(path))
    return paths


def loaded(path: Path) -> Any:
    import pyagrum

    return pyagrum.loadBN(str(path))


def observed_leaves(network: Any) -> list[int]:
    return [node for node in sorted(network.nodes()) if not network.children(node)][:_OBSERVED_LEAVES]


def as_choices(network: Any) -> Iterator[str]:
    """One choice for each row of each table. ProbLog reads the same text."""
    for node in sorted(network.nodes()):
        parents = sorted(network.parents(node))
        for states in product(*(range(network.variable(parent).domainSize()) for parent in parents)):
            given = dict(zip(parents, states, strict=True))
            row = network.cpt(node)[{network.variable(parent).name(): at for parent, at in given.items()}]
            # Rounded down, since ProbLog refuses a sum that passes 1.
            heads = " ; ".join(
                f"{p / sum(row) * 1e9 // 1 / 1e9:.9f}::v{node}(s{at})" for at, p in enumerate(row)
            )
            body = ", ".join(f"v{parent}(s{at})" for parent, at in given.items())
            yield f"{heads} :- {body}." if body else f"{heads}."
    yield from (f"evidence(v{leaf}(s0))." for leaf in observed_leaves(network))
    yield from (f"query(v{node}(State))." for node in sorted(network.nodes()))


def question_in(text: str, path: Path | None) -> tuple[Any, list[str], dict[str, tuple[str, int]]]:
    """The network, the variables that are seen in their first state, and each asked literal's state.

    Without a file, the text is read as noisy-ors.
    """
    if path is None:
        return _noisy_ors(text), [], {name: (name, 1) for name in re.findall(r"query\((\w+)\)", text)}
    network = loaded(path)
    variables = {node: network.variable(node) for node in network.nodes()}
    asked = {
        f"v{node}(s{at})": (variable.name(), at)
        for node, variable in variables.items()
        for at in range(variable.domainSize())
    }
    return network, [variables[leaf].name() for leaf in observed_leaves(network)], asked


def _noisy_ors(text: str) -> Any:
    import pyagrum

    network, causes = pyagrum.BayesNet(), defaultdict(dict)
    for chance, name, parent in re.findall(r"([\d.]+)::(\w+)(?: :- (\w+))?", text):
        causes[name][parent] = float(chance)
    for name, chances in causes.items():
        network.add(name, 2)
        parents = list(filter(None, chances))
        for parent in parents:
            network.addArc(parent, name)
        for states in product((0, 1), repeat=len(parents)):
            given = dict(zip(parents, states, strict=True))
            none = math.prod(1 - chance for parent, chance in chances.items() if given.get(parent, 1))
            network.cpt(name)[given] = [none, 1 - none]
    return network
