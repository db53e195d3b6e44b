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


def test_every_flag_that_lowers_trust_has_a_lint():
    assert set(Flag) - set(NAMES) == {Flag.CONTESTED, *CONSEQUENCES}


@pytest.mark.parametrize("case", CASES, ids=lambda path: path.stem)
def test_a_query_is_warned_about_exactly_when_it_is_flagged(case):
    text = case.read_text("utf-8")
    document, findings = Document(text), findings_in(text)
    reasoner = Reasoner(document.statements)
    for query in document.queries:
        report = reasoner.ask(query.statement.meaning)
        flags = {*report.flags, *(flag for answer in report.answers for flag in answer.flags)}
        warned = {each.lint for each in findings if each.place.span == query.span}
        if Flag.CONTESTED_CYCLE in flags:
            flags.discard(Flag.CONTRAPOSITION)  # of the cycle's own rules
        assert warned == {NAMES[flag] for flag in flags if flag in NAMES}
        assert warned or not flags & CONSEQUENCES


def test_a_contested_cycle_is_shown_on_the_query_and_its_rules_and_not_also_as_possible():
    *_, on_query = check("""
        0.7::p.
        0.4::-p.
        q :- p.
        ^^^^^^^ contested-cycle
        p :- q.
        ^^^^^^^ contested-cycle
        query(p).
        ^^^^^^^^^ contested-cycle
    """)
    assert "p → q → p" in on_query.message
    assert "separate proofs" in on_query.message
    assert related_texts(on_query) == ["q :- p.", "p :- q."]


def test_factoring_says_how_far_it_moved_the_number():
    on_rule, _ = check("""
        0.3::smokes(X).
        0.1::friends(X, Y).
        0.9::friends(Y, X) :- friends(X, Y).
        0.6::odd(X).
        0.2::smokes(X) :- -smokes(Y), friends(X, Y), odd(X).
        ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ factoring
        friends(chris, sam).
        smokes(chris).
        query(smokes(sam)).
        ^^^^^^^^^^^^^^^^^^^ factoring
    """)
    assert "+0.31 with it and +0.30 with rules read forwards only" in on_rule.message
    assert related_texts(on_rule) == ["query(smokes(sam))."]


def test_a_statement_gets_one_warning_for_all_answers_and_queries():
    default, _, first, _ = check("""
        hurt(a). hurt(b). bird(a). bird(b).
        flies(X) :- bird(X), unless(hurt(X)).
        ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ paired-exception
        0.8::-flies(X) :- hurt(X).
        ^^^^^^^^^^^^^^^^^^^^^^^^^^ paired-exception
        query(flies(X)).
        ^^^^^^^^^^^^^^^^ paired-exception
        query(flies(a)).
        ^^^^^^^^^^^^^^^^ paired-exception
    """)
    assert related_texts(default) == ["query(flies(X)).", "query(flies(a))."]
    assert first.message.endswith("Likewise for 1 other answer.")


def test_pairing_that_is_turned_off_is_not_warned_about():
    check("0.6::p.\n0.9::l :- unless(p).\n0.8::-l :- p.\nquery(l).", pairing=False)


def test_opposition_alone_is_no_warning():
    check("0.7::p.\n0.4::-p.\nquery(p).")


def test_a_cut_search_names_its_limit_and_whether_the_value_is_a_bound():
    found = findings_in("0.5::n(z).\n0.5::n(s(X)) :- n(X).\nany :- n(_).\nquery(any).", seconds=0.3)
    assert found[-1].lint == "search-incomplete"
    assert "bound" in found[-1].message
