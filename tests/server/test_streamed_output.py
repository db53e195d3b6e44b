"""Many alike answers are written from their rows, and must read as if each were written alone."""

import io
import json
import sys
from dataclasses import replace

import pytest

from gkp_reasoner.reasoner import Reasoner
from gkp_reasoner.report import AlikeAnswers
from tests.server.test_run import save

ODD = ("'鳥{}'", "'=a,\"%s{{}}{}'", "-{}", "'bell\x07{}'", "'" + "long " * 14 + "{}'")
BASE = "".join(f"p(n{n}, {ODD[n // 1100 * n % len(ODD)].format(n)}).\n" for n in range(3300)) + (
    "q(X, Y) :- p(X, Y).\n0.4::r(a, b). 0.6::r(c, d).\n"
    "query(q(X, Y)). query(r(Z, X)). query(q(n1, n2)). query(q(_, W)). query(q(_, _)).\n"
)


@pytest.mark.parametrize("options", [(), ("--verbose", "--stake=0.5"), ("--json",), ("--csv", "--stake=0.5")])
def test_alike_answers_read_like_single_ones(gkp, monkeypatch, options):
    streamed, ask, kinds = gkp("run", save("a.gkp", BASE), *options), Reasoner.ask, []

    def one_by_one(*arguments, **keywords):
        report = ask(*arguments, **keywords)
        kinds.append(isinstance(report.answers, AlikeAnswers))
        return replace(report, answers=tuple(report.answers))

    monkeypatch.setattr(Reasoner, "ask", one_by_one)
    assert gkp("run", "a.gkp", *options) == streamed
    assert any(kinds) and streamed.out.count("n3299") >= 1


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("text", [BASE, "p."], ids=["many", "no query"])
def test_json_is_laid_out_as_by_the_standard_library(gkp, monkeypatch, text):
    piped = gkp("run", save("a.gkp", text), "--json")
    assert piped.out == json.dumps(piped.json) + "\n"
    monkeypatch.setattr(sys, "stdout", terminal := Terminal())
    gkp("run", "a.gkp", "--json")
    assert terminal.getvalue() == json.dumps(piped.json, indent=2) + "\n"
