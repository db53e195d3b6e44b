import pytest

from gkp_grammar.notations import is_generated, read
from tests.notations.reading import as_gkp_text, only_problem

MEANINGS = {
    "cnf(n, axiom, (~bird(X) | flies(X)),, [confidence(0.9), unless(~flies(X), 2)]).": (
        "n: 0.9::flies(X) :- bird(X), unless(-flies(X), 2)."
    ),
    "cnf(1, hypothesis, p('A b', \"c\", -3, 1.5), file('x.p', y), [status(thm), a:[b]]).": (
        "'1': p('A b', '#:c', -3, 1.5) [role(hypothesis)]."
    ),
    "cnf(n, axiom, a != b | ~ c = d | $false, [confidence(90)]).": "n: 0.9::a != b ; c != d.",
    "cnf(n, axiom, p | $true).": "",
    "fof(n, axiom, ![X]: (p(X) => q(X)), unknown, [unless(r(X), tax(bird, 1))]).": (
        "n: q(X) :- p(X), unless(r(X), tax(bird, 1))."
    ),
    "fof(n, axiom, ![X, Z]: (p(X, Z) => ?[Y]: r(X, Y))).": "n: r(X, $sk1(X)) :- p(X, Z).",
    "fof(n, axiom, (![X]: p(X)) | (![X]: q(X))).": "n: p(X) ; q(X_2).",
    "fof(n, axiom, (?[X]: p(X)) => q).": "n: q :- p(X).",
    "fof(n, axiom, (![X]: p(X)) => q).": "n: q :- p($sk1).",
    "fof(n, axiom, a ~| b).": "n: -a.\nn: -b.",
    "fof(n, axiom, a <~> b).": "n: a ; b.\nn: -a ; -b.",
    "cnf(n, conjecture, ~flies(X)).": "query(-flies(X)).",
    "fof(n, question, ?[X]: (p(X) & q(X))).": "query(p(X), q(X)).",
    "fof(n, conjecture, ?[X]: p(X)).": "$ask1 :- p(X).\n-$ask1 :- -p($sk1).\nquery($ask1).",
    "cnf(n, negated_conjecture, ~p(a) | q). cnf(m, axiom, r).": "query(p(a), -q).\nm: r.",
    "cnf(n, negated_conjecture, p). cnf(m, negated_conjecture, ~q).": (
        "$ask1 :- -p.\n$ask1 :- q.\n-$ask1 :- p, -q.\nquery($ask1)."
    ),
    "% a\n/* b */ include('Axioms/a.ax').": ':- include("Axioms/a.ax").',
}


@pytest.mark.parametrize(("text", "meaning"), MEANINGS.items())
def test_meaning(text, meaning):
    assert as_gkp_text(text, ".p") == meaning


@pytest.mark.parametrize(
    ("broken", "marked", "message"),
    [
        ("cnf(n, axiom, p(a))", ")", "full stop"),
        ("cnf(n, axiom, p(a).", ".", "Expected a connective"),
        ("cnf(n, axiom, p |", "|", "statement ends here"),
        ("cnf(n, axoim, p).", "axoim", "role"),
        ("cnf(n, axiom, X).", "X", "an atom"),
        ("cnf(n, axiom, p(1/2)).", "/", "rational"),
        ("cnf(n, axiom, p('a)).", "'a)).", "not closed"),
        ("cnf(n, axiom, p,, [confidence(1.5)]).", "1.5", "confidence"),
        ("cnf(n, axiom, p,, [a confidence(0.5)]).", "confidence", "Expected `,`"),
        ("cnf(n, axiom, p,, [unless(q, high)]).", "high", "whole number"),
        ("fof(n, axiom, a & b | c).", "|", "Brackets"),
        ("fof(n, axiom, ![x]: p(x)).", "x", "a variable"),
        ("tff(n, type, p: $o).", "tff", "Typed"),
        ("include('a.ax', [n]).", ",", "whole files"),
    ],
)
def test_a_broken_statement_is_marked_and_costs_only_itself(broken, marked, message):
    text = f"cnf(b, axiom, before).\n{broken}\ncnf(a, axiom, after).\n"
    assert as_gkp_text(text, ".p") == f"b: before.\n! {marked}\na: after."
    assert message in only_problem(text, ".p")[1].message


def witnesses(text):
    return [statement.meaning.head[0].args[0] for statement, _ in read(text, ".p")]


def test_skolem_names_differ_between_statements_and_files_but_not_layouts():
    first = witnesses("fof(n, axiom, ?[X]: p(X)). fof(n, axiom, ?[X]: p(X)).")
    other = witnesses("fof(n, axiom, ?[X]: q(X)).")
    assert len({*first, *other}) == 3
    assert all(map(is_generated, first))
    assert witnesses("% note\r\nfof(n,axiom,\r\n? [X] : p(X)).") == first[:1]


def test_deep_brackets_and_wide_clauses_are_read():
    assert as_gkp_text(f"fof(n, axiom, {'(' * 5000}p{')' * 5000}).", ".p") == "n: p."
    ((statement, _),) = read(f"cnf(n, axiom, {' | '.join(f'p{at}' for at in range(5000))}).", ".p")
    assert len(statement.meaning.head) == 5000
    assert only_problem(f"fof(n, axiom, {'![X]: ' * 5000}p(X)).", ".p")[1].code == "too-large"
