from pathlib import Path

import pytest

from gkp_grammar.document import Document
from gkp_reasoner.reasoner import Reasoner
from gkp_reasoner.report import Flag
from gkp_server.lints.catalogue import lints
from gkp_server.lints.lint import FlagLint
from tests.server.lints.checking import check, findings_in, related_texts

NAMES = {lint.flag: lint.name for lint in lints().values() if isinstance(lint, FlagLint)}
CONSEQUENCES = {Flag.PROOF_FALLBACK, Flag.SCRUTINY_INCOMPLETE}
CASES = sorted((Path(__file__).parents[2] / "cases").glob("*/*.gkp"))


def spans_of(finding):
    return [place.span for place in (finding.place, *(place for place, _ in finding.related))]


def test_every_flag_that_lowers_trust_has_a_lint():
    assert set(Flag) - set(NAMES) == {Flag.CONTESTED, Flag.SCRUTINY_INCOMPLETE}  # which proof-fallback covers


@pytest.mark.parametrize("case", CASES, ids=lambda path: path.stem)
def test_a_query_is_warned_about_exactly_when_it_is_flagged(case):
    text = case.read_text("utf-8")
    document, findings = Document(text), findings_in(text)
    reasoner = Reasoner(document.statements)
    for query in document.queries:
        report = reasoner.ask(query.statement.meaning)
        flags = {*report.flags, *(flag for answer in report.answers for flag in answer.flags)}
        warned = {
            each.lint for each in findings if query.span in spans_of(each) and each.lint in NAMES.values()
        }
        if Flag.CONTESTED_CYCLE in flags:
            flags.discard(Flag.CONTRAPOSITION)  # of the cycle's own rules
        assert warned == {NAMES[flag] for flag in flags if flag in NAMES and flag not in CONSEQUENCES}
        assert warned or not flags & CONSEQUENCES


def test_a_contested_cycle_is_shown_on_one_of_its_rules_and_not_also_as_possible():
    (finding,) = check("""
        0.7::p.
        0.4::-p.
        q :- p.
        ^^^^^^^ contested-cycle
        p :- q.
        query(p).
        query(q).
    """)
    assert "p → q → p" in finding.message
    assert related_texts(finding) == ["p :- q.", "query(p).", "query(q)."]


def test_separate_cycles_are_separate_causes():
    text = "".join(f"0.7::{p}. 0.4::-{p}. {p}2 :- {p}. {p} :- {p}2. query({p}).\n" for p in "ab")
    assert [(each.place.line, each.lint) for each in findings_in(text)] == [
        (1, "contested-cycle"),
        (2, "contested-cycle"),
    ]


@pytest.mark.parametrize("rules", ["0.9::wet :- rain.", "0.9::damp :- rain. wet :- damp."])
def test_an_undefined_premise_agrees_with_its_rejection_by_contraposition(rules):
    messages = {each.lint: each.message for each in findings_in(f"{rules} 0.8::-wet. query(rain).")}
    assert "-0.72" in messages["contraposition"]
    assert "read backwards from `-wet/0` can only count against it" in messages["undefined-predicate"]


def test_factoring_says_how_far_it_moved_the_number():
    (on_rule,) = check("""
        0.3::smokes(X).
        0.1::friends(X, Y).
        0.9::friends(Y, X) :- friends(X, Y).
        0.6::odd(X).
        0.2::smokes(X) :- -smokes(Y), friends(X, Y), odd(X).
        ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ factoring
        friends(chris, sam).
        smokes(chris).
        query(smokes(sam)).
    """)
    assert "+0.31 with it and +0.30 with rules read forwards only" in on_rule.message
    assert related_texts(on_rule) == ["query(smokes(sam))."]


def test_a_cause_gets_one_warning_for_all_answers_and_queries():
    (default,) = check("""
        hurt(a). hurt(b). bird(a). bird(b).
        flies(X) :- bird(X), unless(hurt(X)).
        ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ paired-exception
        0.8::-flies(X) :- hurt(X).
        query(flies(X)).
        query(flies(a)).
    """)
    assert related_texts(default) == ["0.8::-flies(X) :- hurt(X).", "query(flies(X)).", "query(flies(a))."]
    assert default.message.endswith("It bears on 1 other answer too.")


def test_pairing_that_is_turned_off_is_not_warned_about():
    check("0.6::p.\n0.9::l :- unless(p).\n0.8::-l :- p.\nquery(l).", pairing=False)


def test_opposition_alone_is_no_warning():
    check("0.7::p.\n0.4::-p.\nquery(p).")


def test_a_cut_search_names_its_limit_and_whether_the_value_is_a_bound():
    found = findings_in("0.5::n(z).\n0.5::n(s(X)) :- n(X).\nany :- n(_).\nquery(any).", seconds=2)
    assert found[-1].lint == "search-incomplete"
    assert "bound" in found[-1].message
