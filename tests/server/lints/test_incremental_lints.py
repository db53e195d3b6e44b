import random
from itertools import islice

import pytest

from gkp_grammar.statements import Span
from gkp_server.lints.linter import Linter
from gkp_server.lints.steps import finish
from gkp_server.workspace.workspace import Workspace

LINES = """0.5::p(a). 0.5::p(b). -p(a). q(a). q(a, b). e(a, b). e(b, a). n(1). 0.0::r(a).
bird(Tweety). 0.3::f(a).
p(X) :- q(X).
q(X) :- p(X).
0.5::q(X) :- e(X, Y), q(Y).
0.5::q(Y) :- e(Y, X), q(X).
f(X) :- p(X), unless(-f(X), 2).
-f(X) :- q(X), unless(f(X), 2).
-f(X) :- q(X), unless(f(X), 3).
w(X) :- e(X, Y), unless(w(Y)).
s(X, Y) :- p(X), n(Y), X != Y.
t(X) :- -q(X), r(Y).
:- p(X), q(X).
p(X) ; p(Y) :- e(X, Y).
query(f(X)).
% gkp: allow(repeated-statement)
q(""".replace(". ", ".\n").splitlines()


def start(text):
    workspace = Workspace()
    return workspace, workspace.open("untitled:a", text), Linter(workspace)


def described(linter, source):
    return sorted(
        (each.place.span, each.lint, each.message, [(place.span, words) for place, words in each.related])
        for each in finish(linter.thorough(source))
    )


def steps(linter, source):
    """The lints yield once for each small piece of work, so this counts work."""
    return sum(1 for _ in linter.thorough(source))


@pytest.mark.parametrize("seed", range(12))
def test_findings_after_edits_equal_those_of_a_fresh_start(seed):
    chance = random.Random(seed)
    workspace, source, linter = start("\n".join(chance.choices(LINES, k=15)) + "\n")
    seen = set()
    for _ in range(30):
        first = chance.randrange(source.lines.count)
        span = Span(source.lines.start(first), source.lines.start(first + chance.randrange(3)))
        workspace.edit(
            source, span, "".join(line + "\n" for line in chance.choices(LINES, k=chance.randrange(4)))
        )
        if chance.random() < 0.4:
            list(islice(linter.thorough(source), chance.randrange(60)))  # abandoned, as after a keystroke
            continue
        _, fresh_source, fresh = start(source.text)
        found = described(linter, source)
        assert found == described(fresh, fresh_source), source.text
        seen.update(lint for _, lint, _, _ in found)
    assert len(seen) > 3


def test_an_edit_costs_nothing_for_the_other_facts():
    def work(facts):
        rules = "f(X) :- b(X), unless(-f(X), 2).\n-f(X) :- e(X, _).\nb(X) :- e(Y, X), b(Y).\nb(c0).\n"
        workspace, source, linter = start(rules + "".join(f"0.5::e(c{n}, c{n + 1}).\n" for n in range(facts)))
        steps(linter, source)
        workspace.edit(source, Span(len(rules), len(rules)), "0.5::e(x, y).\n")
        return steps(linter, source)

    assert work(5000) == work(5)


SHAPES = {
    "a chain": lambda n: f"p{n}(X) :- p{n + 1}(X).",
    "a contested ring": lambda n: f"p{n}(X) :- p{n + 1}(X). p{n + 1}(X) :- p0(X). -p{n}(a).",
    "rules for one atom": lambda n: f"0.5::p :- q{n}. q{n} :- p. -p.",
    "defaults for one atom": lambda n: (
        f"p :- unless(-p, {2 * n + 1}). -p :- unless(p, {2 * n + 2}). 0.5::-p :- q{n}."
    ),
    "general against ground": lambda n: f"p(c{n}) :- q(c{n}). q(X) :- p(X), r{n}(X). -p(c{n}).",
}


@pytest.mark.parametrize("shape", SHAPES)
def test_work_grows_with_the_rules_and_no_faster(shape):
    def work(count):
        _, source, linter = start("\n".join(map(SHAPES[shape], range(count))))
        return steps(linter, source)

    assert work(400) < 4.5 * work(100)


def test_a_long_chain_and_a_long_list_overflow_no_stack():
    ring = "".join(f"p{n} :- p{(n + 1) % 3000}.\n" for n in range(3000))
    _, source, linter = start(f"{ring}-p7.\n" + f"0.5::q([{'a, ' * 3000}X]).\n" * 2)
    assert [lint for _, lint, _, _ in described(linter, source)] == [
        "possible-contested-cycle",
        "repeated-statement",
    ]
