"""Posteriors of Bayesian networks, beside pyAgrum and ProbLog: `python -m benchmarks.networks [FILE...]`.

Without files, the networks are generated in the shapes of six well-known ones. Every value is checked.
"""

from __future__ import annotations

import argparse
import json
import random
import sys
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import pyagrum

from benchmarks.processes import Run, compare

_BIN = Path(sys.executable).parent
_OUR_PATIENCE = 300
_PEER_PATIENCE = 30
_OBSERVED_LEAVES = 5
_TOLERANCE = 2e-6  # of six printed digits
_POSTERIORS = """
import json, sys, pyagrum
network = pyagrum.loadBN(sys.argv[1])
inference = pyagrum.LazyPropagation(network)
inference.setEvidence({int(node): 0 for node in sys.argv[2:]})
inference.makeInference()
posteriors = {node: inference.posterior(node).tolist() for node in network.nodes()}
print(json.dumps({f"v{node}(s{at})": p for node, row in posteriors.items() for at, p in enumerate(row)}))
"""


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


def observed_chain(steps: int) -> tuple[str, dict[str, float]]:
    """A hidden Markov chain of two states, and each step's posterior by the forward-backward algorithm."""
    rng = random.Random(1)
    seen = [rng.random() < 0.5 for _ in range(steps)]
    move = ((0.8, 0.2), (0.3, 0.7))
    fit = [(0.6, 0.2) if each else (0.4, 0.8) for each in seen]
    forward, backward = [_scaled(fit[0])], [(1.0, 1.0)]
    for now, later in zip(fit[1:], reversed(fit[1:]), strict=True):
        forward.append(_scaled([now[b] * sum(forward[-1][a] * move[a][b] for a in (0, 1)) for b in (0, 1)]))
        backward.append(
            _scaled([sum(move[a][b] * later[b] * backward[-1][b] for b in (0, 1)) for a in (0, 1)])
        )
    posteriors = {
        f"state({step},a)": _scaled([before[0] * after[0], before[1] * after[1]])[0]
        for step, (before, after) in enumerate(zip(forward, reversed(backward), strict=True))
    }
    rules = """0.5::state(0, a) ; 0.5::state(0, b).
0.8::state(U, a) ; 0.2::state(U, b) :- next(T, U), state(T, a).
0.3::state(U, a) ; 0.7::state(U, b) :- next(T, U), state(T, b).
0.6::signal(T) :- state(T, a).
0.2::signal(T) :- state(T, b).
"""
    return rules + "".join(
        f"next({step},{step + 1}). evidence(signal({step}), {str(holds).lower()}). query(state({step}, a)).\n"
        for step, holds in enumerate(seen)
    ), posteriors


def _scaled(pair: Any) -> tuple[float, float]:
    return pair[0] / sum(pair), pair[1] / sum(pair)


def check(name: str, ours: Run, wanted: dict[str, float]) -> None:
    queries = json.loads(ours.output or sys.exit(f"{name}: no answer in {_OUR_PATIENCE} s"))["queries"]
    answers = {each["literal"].replace(" ", ""): each for query in queries for each in query["answers"]}
    for literal in wanted.keys() | answers.keys():
        answer = answers.get(literal)  # an instance that no world has is not listed
        is_exact = answer is None or (answer["calculation"] != "sampled" and not answer["flags"])
        if abs((answer["confidence"] if answer else 0) - wanted[literal]) > _TOLERANCE or not is_exact:
            sys.exit(f"{name}: expected {wanted[literal]} for {literal}, but got {answer}")


def cell(run: Run, ours: Run) -> str:
    if run.output is None:
        return f"over {_PEER_PATIENCE} s"
    return f"{run.seconds:.2f} s ({run.seconds / ours.seconds:.1f}×)" if run.output else "failed"


def measure(name: str, network_file: Path, base: Path, rounds: int) -> None:
    network = pyagrum.loadBN(str(network_file))
    base.write_text("\n".join(as_choices(network)) + "\n")
    leaves = map(str, observed_leaves(network))
    commands = {
        "gkp": ([_BIN / "gkp", "run", base, "--json"], _OUR_PATIENCE),
        "pyAgrum": ([sys.executable, "-c", _POSTERIORS, network_file, *leaves], _OUR_PATIENCE),
        "ProbLog": ([_BIN / "problog", base, "-k", "sdd"], _PEER_PATIENCE),
    }
    ours, agrum, problog = compare(commands, rounds).values()
    check(name, ours, json.loads(agrum.output))
    print(f"| {name} | {ours.seconds:.2f} s | {cell(agrum, ours)} | {cell(problog, ours)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="networks in a format that pyAgrum reads")
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    print("| Network | gkp | pyAgrum | ProbLog |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        base, files = Path(folder, "base.gkp"), arguments.files
        for name, shape in () if files else SHAPES.items():
            files.append(Path(folder, f"like-{name}.bif"))
            pyagrum.saveBN(generated(shape), str(files[-1]))
        for file in files:
            measure(file.stem, file, base, arguments.rounds)
        for steps in (100, 1000):
            text, wanted = observed_chain(steps)
            base.write_text(text)
            command = [_BIN / "gkp", "run", base, "--json"]
            ours = compare({"gkp": (command, _OUR_PATIENCE)}, arguments.rounds)["gkp"]
            check(f"{steps} steps", ours, wanted)
            print(f"| a chain of {steps:,} observed steps | {ours.seconds:.2f} s | | |", flush=True)


if __name__ == "__main__":
    main()
