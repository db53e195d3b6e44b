import pytest

from gkp_grammar.diagnosing.gk_dialect import refused_by_gk
from gkp_grammar.formatting.formatter import format_text
from gkp_grammar.formatting.printer import spell
from gkp_grammar.limits import MAX_NUMBER_DIGITS, MAX_TERM_DEPTH
from gkp_grammar.parsing.outline import outline
from tests.grammar.reading import meaning, only_statement


def nested(opening, closing, depth):
    return f"p({opening * depth}a{closing * depth})."


NESTINGS = [("f(", ")"), ("[", "]"), ("", " + 1")]


@pytest.mark.parametrize(
    "text",
    [
        *(pytest.param(nested(*pair, MAX_TERM_DEPTH), id="".join(pair)) for pair in NESTINGS),
        pytest.param(f"p([{', '.join(map(str, range(5000)))}]).", id="list"),
        pytest.param(f"p([1 + 1{', a' * 5000}|T]).", id="list read by the grammar"),
        pytest.param(f"p :- {', '.join(['q(X)'] * 2000)}.", id="premises"),
    ],
)
def test_large_statements_are_read_printed_outlined_and_formatted(text):
    statement = only_statement(text)
    assert spell(statement.meaning) == text
    assert outline(statement).literals[-1].span.end == len(text) - 1
    assert refused_by_gk(statement) == ()
    assert meaning(format_text(text)) == statement.meaning


@pytest.mark.parametrize("pair", NESTINGS)
@pytest.mark.parametrize("depth", [MAX_TERM_DEPTH + 1, 10 * MAX_TERM_DEPTH])
def test_a_deeper_term_is_refused(pair, depth):
    problem = only_statement(nested(*pair, depth)).problem
    assert (problem.code, problem.message) == (
        "too-large",
        "This term is nested deeper than the limit of 1,000 levels.",
    )


def test_brackets_alone_add_no_depth():
    assert meaning(nested("(", ")", 5000)) == meaning("p(a).")


def test_the_longest_number_is_exact():
    assert meaning(f"p({'9' * MAX_NUMBER_DIGITS}).").head[0].args == (10**MAX_NUMBER_DIGITS - 1,)


@pytest.mark.parametrize("place", ["p({}).", "p(-{}).", "{}::p.", "p [confidence({})]."])
@pytest.mark.parametrize(
    ("number", "message"),
    [
        pytest.param("9" * (MAX_NUMBER_DIGITS + 1), "limit of 1,000 digits", id="long"),
        ("1e999", "too large"),
        ("1e-999", "too close to zero"),
    ],
)
def test_a_number_out_of_range_is_refused(place, number, message):
    statement = only_statement(place.format(number))
    assert statement.problem.code == "too-large"
    assert message in statement.problem.message
    assert statement.text[slice(*statement.problem.span)] == number
