"""Each built-in, by what a query gets from it. The samplers and the prover must get the same."""

from pathlib import Path

import pytest

from gkp_grammar.built_ins.reference import page
from gkp_reasoner import Model, Settings
from gkp_reasoner.samplers import sample
from tests.reasoner.asking import answer, queries_of, statements_of

VALUES = {
    "$quotient_t(-7, 2)": "-3",
    "$quotient_f(-7, 2)": "-4",
    "$quotient_e(-7, 2)": "-4",
    "$quotient_e(-7, -2)": "4",
    "$remainder_t(-7, 2)": "-1",
    "$remainder_f(7, -2)": "-1",
    "$remainder_e(-7, -2)": "1",
    "$quotient_e(1, 0)": "$quotient_e(1, 0)",
    "[$floor(-2.5), $ceiling(-2.5), $truncate(-2.5), $round(2.6), $to_int(2.9)]": "[-3, -2, -2, 3, 2]",
    "$to_real(7) / 2": "3.5",
    "$first($rest([a, b]))": "b",
    "$first([])": "$first([])",
    "$strlen('#:ab')": "2",
    "$strlen(ab)": "$strlen(ab)",
}
VERDICTS = {
    "$is_int(1)": 1,
    "$is_int(1.0)": -1,
    "$is_real(1.5)": 1,
    "$is_list([a])": 1,
    "$is_list(1)": -1,
    "$is_list(a)": 0,
    "$is_distinct('#:a')": 1,
    "$distinct(1, 2, '#:a')": 1,
    "$distinct(1, a, 1)": -1,
    "$distinct(a, b)": 0,
    "$substr('#:a', '#:ba')": 1,
    "$substrat('#:a', '#:ba', 0)": -1,
    "'#:a' != 2": 1,
    "[a, 1] != [b, 2]": 1,
    "[a] != [a, b]": 1,
    "[a] != [b]": 0,
}


@pytest.mark.parametrize(("term", "value"), VALUES.items())
def test_a_function(term, value):
    assert answer(f"p({term}). query(p(X)).").bindings == {"X": value}


@pytest.mark.parametrize(("literal", "confidence"), VERDICTS.items())
def test_a_test(literal, confidence):
    assert answer(f"query({literal}).").confidence == confidence


@pytest.mark.parametrize(
    "body", ["a = $first(L), l(L)", "L != [], l(L)", "$is_list(L), l(L)", "n($first(L)), l(L)"]
)
def test_a_built_in_waits_for_its_variable(body):
    text = f"l([a]). n(a). p :- {body}. query(p)."
    assert (answer(text).confidence, answer(text).exact) == (1, True)
    statements = statements_of(text)
    rules, (query,) = [each.meaning for each in statements[:-1]], queries_of(statements)
    (drawn,) = sample(rules, query, Settings(model=Model.THRESHOLD), worlds=10).samples
    assert drawn.counts.components.support_for == 1


def test_the_prover_evaluates_them_too():
    text = "l([2.5]). -q. q :- l(L), $is_int($floor($first(L))), p. query(-p)."
    assert answer(text).confidence == 1


def test_the_manual_is_up_to_date():
    assert (Path(__file__).parents[2] / "docs/built-ins.md").read_text("utf-8") == page()
