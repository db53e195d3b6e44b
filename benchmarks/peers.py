"""The programs that gkp is timed beside: how each gets a workload, and how its answers are read."""

from __future__ import annotations

import json
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple, TypeAlias

from benchmarks import networks
from benchmarks.processes import GKP, Command
from benchmarks.suite import Work

# By literal, spelled without spaces. None if the peer ignores confidences.
Answers: TypeAlias = dict[str, float | None]

_POSTERIORS = """
import json, sys, pyagrum
observed, asked = json.load(open(sys.argv[2]))
inference = pyagrum.LazyPropagation(pyagrum.loadBN(sys.argv[1]))
inference.setEvidence(dict.fromkeys(observed, 0))
inference.setTargets({name for name, _ in asked.values()})
inference.makeInference()
print(json.dumps({literal: inference.posterior(name)[at] for literal, (name, at) in asked.items()}))
"""


class Peer(NamedTuple):
    is_installed: bool
    command: Callable[[Work, Path], Command]  # writes what it needs beside gkp's file
    answers: Callable[[str], Answers] | None  # None if they cannot be compared


def peers(gk: Path | None) -> dict[str, Peer]:
    return {
        "SWI-Prolog": Peer(bool(shutil.which("swipl")), _swi, _atoms),
        "clingo": Peer(bool(find_spec("clingo")), _clingo, _atoms),
        "ProbLog": Peer(bool(find_spec("problog")), _problog, _probabilities),
        "pyAgrum": Peer(bool(find_spec("pyagrum")), _pyagrum, json.loads),
        "GK": Peer(bool(gk), lambda _, base: [gk, _first_query_as_json(base), "-mbsize", "1000"], None),
        "loading": Peer(True, _loading, None),
    }


def _written(base: Path, suffix: str, text: str) -> Path:
    path = base.with_suffix(suffix)
    path.write_text(text)
    return path


def _swi(work: Work, base: Path) -> Command:
    return ["swipl", "-g", "main", "-t", "halt", _written(base, ".pl", work.text("swi"))]


def _clingo(work: Work, base: Path) -> Command:
    return [sys.executable, "-m", "clingo", _written(base, ".lp", work.text("clingo")), "--verbose=0"]


def _problog(work: Work, base: Path) -> Command:
    return [sys.executable, "-m", "problog", _written(base, ".problog", work.text("problog")), "-k", "sdd"]


def _pyagrum(work: Work, base: Path) -> Command:
    import pyagrum

    network, *question = networks.question_in(base.read_text(), work.network)
    pyagrum.saveBN(network, str(path := base.with_suffix(".bif")))
    return [sys.executable, "-c", _POSTERIORS, path, _written(base, ".json", json.dumps(question))]


def _first_query_as_json(base: Path) -> Path:
    """GK takes one query, and reads JSON much faster than GKP."""
    statements, query, _ = re.split(r"(?m)^(query\(.*)$", base.read_text(), maxsplit=1)
    command = [*GKP, "convert", "--to", "json", _written(base, ".one.gkp", statements + query)]
    return _written(base, ".js", subprocess.check_output(command, text=True))


def _loading(_: Work, base: Path) -> Command:
    """gkp itself, on the base without its queries."""
    return [*GKP, "run", _written(base, ".unasked.gkp", re.sub(r"(?m)^query\(.*", "", base.read_text()))]


def _atoms(output: str) -> Answers:
    return dict.fromkeys(re.findall(r"\w+\([\w,]+\)", output))


def _probabilities(output: str) -> Answers:
    return {literal: float(value) for literal, value in re.findall(r"(\S+):\s+([\d.e-]+)", output)}
