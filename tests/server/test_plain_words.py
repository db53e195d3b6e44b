"""A cause is told once and in plain words, and so is the reason for finding nothing."""

import re

import pytest

from tests.server.test_run import save

EQUAL = """0.9::b(h, X) :- n(X). 0.5::-b(v, X) :- n(X). 0.6::b(v, X) :- n(X).
0.8::(h = v). n(1). n(2). n(3). n(4). n(5).
"""
JARGON = re.compile(r"canonical_atom|\bflat\b|proof_fallback|[A-Z]{4,}")


def test_one_cause_is_one_sentence_for_all_answers_and_flags(gkp):
    save("a.gkp", EQUAL + "query(b(v, X)).")
    (query,) = gkp("run", "a.gkp", "--json").json["queries"]
    assert all(
        {"EQUALITY", "PROOF_FALLBACK", "SCRUTINY_INCOMPLETE"} <= {*each["flags"]} for each in query["answers"]
    )
    for command in ("run", "explain"):
        out = gkp(command, "a.gkp").out
        (warning,) = [line for line in out.splitlines() if "⚠" in line]
        assert warning.partition(" See ")[0].count(".") == 1 and "equal" in warning
        assert out.count("  from proofs only") == 5 and not JARGON.search(out)


def test_the_technical_names_are_there_on_request(gkp):
    out = gkp("run", save("a.gkp", "0.7::p. 0.4::-p. query(p)."), "--verbose").out
    assert "(exact, canonical_atom, CONTESTED)" in out


def test_many_answers_are_a_table_with_the_conflicts_below(gkp):
    text = "0.2::p(a).\n0.9::p(b).\n0.6::p(c).\n0.1::-p(c).\n0.1::p(長い).\n0.8::-p(長い).\nquery(p(X))."
    assert gkp("run", save("a.gkp", text)).out.splitlines()[1:] == [
        "  accepted 3 · rejected 1",
        "  answer   verdict   confidence              for    against  conflict  ignorance",
        "  p(b)     accepted  +0.900      █████████·  0.900  0.000    0.000     0.100      exact",
        "  p(長い)  rejected  -0.700      ▒▒▒▒▒▒▒╳··  0.000  0.700    0.100     0.200      exact",
        "  p(c)     accepted  +0.500      █████╳····  0.500  0.000    0.100     0.400      exact",
        "  p(a)     accepted  +0.200      ██········  0.200  0.000    0.000     0.800      exact",
        "  Conflict of 0.100 at p(c): for a.gkp:3; against a.gkp:4.",
        "  Conflict of 0.100 at p(長い): for a.gkp:5; against a.gkp:6.",
    ]


def test_a_bound_is_only_claimed_for_a_value(gkp):
    endless = "0.5::n(z).\n0.5::n(s(X)) :- n(X).\n"
    out = gkp("run", save("a.gkp", endless + "any :- n(_).\nquery(any)."), "--seconds", 1).out
    assert "(at least)" in out and "lower bound" in out
    out = gkp("run", save("a.gkp", "p :- X > 3.\nquery(p)."), "--model", "threshold").out
    assert "no value" in out and "lower bound" not in out and "at least" not in out


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (
            "penguin(a).\nbird(X) :- pengiun(X).\nf(X) :- bird(X).\nquery(f(X)).",
            "a.gkp:2:12: Nothing concludes",
        ),
        ("k(a). k(b).\ns :- k(X), k(Y), X != Y.\nquery(s).", "[name-inequality]"),
        ("p(a).\nq(X) :- -p(X).\nquery(q(X)).", "[missing-polarity]"),
        ("p(a, b).\nq(X) :- p(X).\nquery(q(X)).", "[arity-mismatch]"),
        ("p(a).\nunrelated :- missing.\nquery(p(b)).", "`gkp explain` tells why."),
        ("% gkp: allow-file(undefined-predicate)\nq :- p.\nquery(q).", "`gkp explain` tells why."),
    ],
)
def test_run_tells_why_it_found_nothing(gkp, text, reason):
    done = gkp("run", save("a.gkp", text))
    assert done.status == 0 and reason in done.out.splitlines()[-1]


def test_the_reason_is_sought_in_all_the_files_and_in_the_goal(gkp):
    save("a.gkp", "penguin(a).")
    save("b.gkp", "bird(X) :- penguin(X).")
    out = gkp("run", "a.gkp", "b.gkp", "--query", "brid(X)").out
    assert "Did you mean `bird`?" in out and "penguin" not in out


def test_an_answer_needs_no_reason(gkp):
    out = gkp("run", save("a.gkp", "p. p :- missing. query(p).")).out
    assert "missing" not in out and "explain" not in out


def test_an_answer_that_is_a_disjunction_can_be_pinned_and_explained(gkp):
    save("a.gkp", "p(a) ; p(b).\nquery(p(X)).\n% expect: p(a);p(b) = 1/0/0/0")
    assert gkp("test", "a.gkp").out == "1 passed, 0 failed.\n"
    out = gkp("explain", "a.gkp", "--rank").out
    assert "a proof but no graph" in out and "time ran out" not in out
