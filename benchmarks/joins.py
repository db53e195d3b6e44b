"""Rules over many facts, beside SWI-Prolog's tabling and clingo: `python -m benchmarks.joins`.

The peers drop confidences, so they check the set of answers. One that is not installed is skipped.
"""

from __future__ import annotations

import argparse
import json
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from pathlib import Path
from random import Random
from typing import NamedTuple

from benchmarks.processes import Run, compare

_PATIENCE = 30


class Work(NamedTuple):
    facts: Callable[[Random], Iterator[str]]
    rules: str
    goal: str


def _pairs(
    name: str, count: int, left: tuple[str, int], right: tuple[str, int], rng: Random
) -> Iterator[str]:
    drawn = {(rng.randrange(left[1]), rng.randrange(right[1])) for _ in range(count)}
    return (f"{name}({left[0]}{a},{right[0]}{b})." for a, b in sorted(drawn))


def _graph(nodes: int, edges: int) -> Callable[[Random], Iterator[str]]:
    return lambda rng: iter(["link(n0,n1).", *_pairs("link", edges, ("n", nodes), ("n", nodes), rng)])


def _roles(rng: Random) -> Iterator[str]:
    users, roles, files = ("u", 10_000), ("r", 1000), ("f", 10_000)
    yield from (f"above(r{role},r{rng.randrange(role)})." for role in range(1, roles[1]))
    yield from _pairs("assigned", 20_000, users, roles, rng)
    yield from (f"opens(r{role},f0)." for role in range(3, 9))
    yield from _pairs("opens", 30_000, roles, files, rng)
    yield from (f"locked(u{user})." for user in range(0, users[1], 30))


def _pointers(rng: Random) -> Iterator[str]:
    variables = "v", 2000
    yield from _pairs("new", 500, variables, ("h", 500), rng)
    for name, count in (("copy", 1100), ("load", 200), ("store", 200)):
        yield from _pairs(name, count, variables, variables, rng)


def _weighted(rng: Random) -> Iterator[str]:
    for name in ("cites", "wrote"):
        for fact in _pairs(name, 5000, ("e", 5000), ("e", 5000), rng):
            yield f"0.{rng.randint(30, 99)}::{fact}"


_LEFT = "reach(X,Y) :- link(X,Y).\nreach(X,Y) :- reach(X,Z), link(Z,Y)."
_RIGHT = "reach(X,Y) :- link(X,Y).\nreach(X,Y) :- link(X,Z), reach(Z,Y)."
WORK = {
    "from one of 10,000 nodes": Work(_graph(10_000, 30_000), _LEFT, "reach(n0,Y)"),
    "from one of 1,000, right-recursive": Work(_graph(1000, 3000), _RIGHT, "reach(n0,Y)"),
    "all pairs of 500 nodes": Work(_graph(500, 1500), _LEFT, "reach(X,Y)"),
    "triangles of 100,000 edges": Work(
        _graph(10_000, 100_000), "triangle(X,Y,Z) :- link(X,Y), link(Y,Z), link(X,Z).", "triangle(X,Y,Z)"
    ),
    "roles of 10,000 users, with exceptions": Work(
        _roles,
        "holds(U,R) :- assigned(U,R).\nholds(U,R) :- holds(U,S), above(S,R).\n"
        "may(U,F) :- opens(R,F), holds(U,R), unless(locked(U)).",
        "may(U,f0)",
    ),
    "points-to of 2,000 statements": Work(
        _pointers,
        "points(V,H) :- new(V,H).\npoints(V,H) :- copy(V,W), points(W,H).\n"
        "points(V,H) :- load(V,W), points(W,G), field(G,H).\n"
        "field(G,H) :- store(V,W), points(V,G), points(W,H).",
        "points(V,H)",
    ),
    "a join of 10,000 uncertain facts": Work(
        _weighted, "0.6::knows(A,B) :- wrote(A,P), cites(P,B).\n0.3::knows(A,B) :- wrote(B,A).", "knows(A,B)"
    ),
}


def _certain(text: str, negation: str) -> str:
    return re.sub(r"unless\((.*?\))\)", lambda found: negation + found[1], re.sub(r"[\d.]+::", "", text))


def commands_for(work: Work, folder: Path) -> dict[str, list[str | Path]]:
    text = "\n".join([*work.facts(Random(1)), work.rules, ""])
    ours, prolog, asp = (folder / f"base.{suffix}" for suffix in ("gkp", "pl", "lp"))
    heads = {(name, args.count(",") + 1) for name, args in re.findall(r"(\w+)\(([^)]*)\) :-", work.rules)}
    tables = "".join(f":- table {name}/{arity}.\n" for name, arity in heads)
    ours.write_text(f"{text}query({work.goal}).\n")
    printing = f"main :- forall({work.goal}, (writeq({work.goal}), nl)).\n"
    prolog.write_text(tables + _certain(text, "\\+ ") + printing)
    asp.write_text(f"{_certain(text, 'not ')}#show.\n#show {work.goal} : {work.goal}.\n")
    gkp = Path(sys.executable).with_name("gkp")
    commands: dict[str, list[str | Path]] = {"gkp": [gkp, "run", ours, "--json", "--max-answers", "0"]}
    if swipl := shutil.which("swipl"):
        commands["SWI-Prolog"] = [swipl, "-g", "main", "-t", "halt", prolog]
    if find_spec("clingo"):
        commands["clingo"] = [sys.executable, "-m", "clingo", asp, "--verbose=0"]
    return commands


def _cell(name: str, peer: Run | None, ours: Run, answers: set[str]) -> str:
    if peer is None or peer.output is None:
        return f"over {_PATIENCE} s" if peer else "not installed"
    if set(re.findall(r"\w+\([\w,]+\)", peer.output)) != answers:
        sys.exit(f"{name}: a peer has other answers")
    return f"{peer.seconds:.2f} s ({peer.seconds / ours.seconds:.1f}×), {peer.megabytes:.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    print("| Work | Answers | gkp | SWI-Prolog | clingo |\n|---|---|---|---|---|")
    for name, work in WORK.items():
        with tempfile.TemporaryDirectory() as folder:
            commands = commands_for(work, Path(folder))
            runs = compare({peer: (command, _PATIENCE) for peer, command in commands.items()}, rounds)
        ours = runs["gkp"]
        (query,) = json.loads(ours.output or sys.exit(f"{name}: no answer in {_PATIENCE} s"))["queries"]
        if query["flags"] or any(each["coverage_status"] != "complete" for each in query["answers"]):
            sys.exit(f"{name}: the search was cut short")
        answers = {each["literal"].replace(" ", "") for each in query["answers"] if each["support_for"]}
        peers = [_cell(name, runs.get(peer), ours, answers) for peer in ("SWI-Prolog", "clingo")]
        cells = [name, f"{len(answers):,}", f"{ours.seconds:.2f} s, {ours.megabytes:.0f} MB", *peers]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
