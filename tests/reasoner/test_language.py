"""The forms beyond GK: their values by every calculation, their errors, and how they are explained."""

from itertools import permutations
from random import Random

import pytest

from gkp_grammar import Document
from gkp_reasoner import Flag, Model, Reasoner, Settings
from gkp_reasoner.explanations.data import Hindrance
from gkp_reasoner.explanations.explanation import explain
from gkp_reasoner.explanations.influence import rank_statements
from gkp_reasoner.explanations.what_if import with_confidence
from gkp_reasoner.samplers import sample
from tests.reasoner.asking import answer, queries_of, report, statements_of

LIBRARY = ":- use_module(library(lists)).\n"
GRAPH = "0.5::e(a, b). 0.5::e(b, c). 0.5::e(c, a). 0.5::e(a, c). "
IN = "in(X, [X|_]). in(X, [_|T]) :- in(X, T). "

# Each has one query, with the support for each of its answers.
VALUES = {
    "0.5::a(1). 0.5::b(1). b(2). 0.4::s :- a(X) ; b(X). query(s).": {"s": 1 - 0.7 * 0.6},
    "a(1). a(2). 0.5::b. 0.4::s :- a(X) ; b. query(s).": {"s": 0.4},
    "n(1). n(5). n(9). p(X) :- (X < 2 ; X > 8), n(X). query(p(X)).": {"p(1)": 1, "p(9)": 1},
    "0.5::a. 0.4::b. query(\\+ (a ; b)).": {"\\+ (a ; b)": 0.3},
    "0.5::a. 0.4::b. query(not a, b).": {"\\+ a, b": 0.2},
    "0.7::a. 0.2::-a. p :- not -a, \\+ \\+ a. query(p).": {"p": 0.5},
    "0.5::a(1). t(1). t(2). query(a(X)) :- t(X).": {"a(1)": 0.5, "a(2)": 0},
    "0.5::a(1). t(1). t(2). o(2). query(a(X)) :- t(X), \\+ o(X).": {"a(1)": 0.5},
    "l([]). l([a]). p(L) :- l(L), L \\= [_|_]. query(p(L)).": {"p([])": 1},
    "w(a, 0.25). w(b, 0). w(c, 1). P::p(X) :- w(X, P). query(p(X)).": {"p(a)": 0.25, "p(c)": 1},
    "n(4). (N - 1) / N::p :- n(N). query(p).": {"p": 0.75},
    "n(0). n(2). z(0). p(Y) :- Y is 1 / X, \\+ z(X), n(X). query(p(Y)).": {"p(0.5)": 1},
    "n(0). n(2). k(2). p(Y) :- n(X), Y is 1 / X, k(X). query(p(Y)).": {"p(0.5)": 1},
    "p(A, B, C) :- A is -7 // 2, B is 2 ** 3 ^ 2, C is -2 ** 2. query(p(A, B, C)).": {"p(-4, 512, -4)": 1},
    LIBRARY + "member(z, z). p :- member(a, [a]). query(p).": {"p": 0},
    LIBRARY + "0.5::a(1). 0.4::a(2). p :- forall(member(X, L), a(X)), L = [1, 2]. query(p).": {"p": 0.2},
    LIBRARY + "0.5::a(1). 0.4::b(1). g(a). g(b). p(G) :- call(G, 1), g(G). query(p(G)).": {
        "p(a)": 0.5,
        "p(b)": 0.4,
    },
    LIBRARY + "0.5::a. 0.4::b. t(G) :- call(G). p :- call((a ; b)), t(not(a)). query(p).": {"p": 0.2},
    LIBRARY + "p(S) :- numlist(1, 500, L), total(L, S). total(L, S) :- sum_list(L, S). query(p(S)).": {
        "p(125250)": 1
    },
    LIBRARY + "query(append(X, [b], [a, b]), last(X, Y), succ(1, N), plus(N, M, 5), nth1(I, X, Y)).": {
        "append([a], [b], [a, b]), last([a], a), succ(1, 2), plus(2, 3, 5), nth1(1, [a], a)": 1
    },
    "not-found(a). p :- not - found(a), not-found(a). query(p).": {"p": 1},
    "call(ann, bob). forall(a, b). p :- call(ann, X), forall(a, Y). query(p).": {"p": 1},
    # Searches that only an exception ends, also where the call leaves its start open.
    GRAPH
    + IN
    + "w(X, X, _). w(X, Y, S) :- e(X, Z), w(Z, Y, [Z|S]), unless(in(Z, S)). query(w(a, c, [a])).": {
        "w(a, c, [a])": 0.625
    },
    GRAPH + LIBRARY + "w(X, Y, _) :- e(X, Y). w(X, Y, S) :- w(Z, Y, [Z|S]), \\+ member(Z, S), e(X, Z). "
    "to(Y) :- w(X, Y, [X]). query(to(c)).": {"to(c)": 0.75},
    GRAPH
    + IN
    + "n(X, Z, S) :- e(X, Z), \\+ in(Z, S). w(c, _). w(X, S) :- n(X, Z, S), w(Z, [Z|S]). query(w(a, [a])).": {
        "w(a, [a])": 0.625
    },
    "big(N) :- N > 3. 0.5::up(N) :- \\+ big(N), M is N + 1, up(M). up(4). query(up(2)).": {"up(2)": 0.25},
}


@pytest.mark.parametrize(("text", "values"), VALUES.items())
def test_the_exact_value(text, values):
    found = report(text, seconds=60)
    assert {each.literal: each.components.support_for for each in found.answers} == pytest.approx(values)
    assert all(each.exact for each in found.answers) and not found.flags


@pytest.mark.parametrize("model", [Model.THRESHOLD, Model.ACTIVATION])
@pytest.mark.parametrize("text", [text for text in VALUES if "-a" not in text])
def test_the_sampled_value(text, model):
    statements = statements_of(text)
    reasoner = Reasoner(statements, Settings(model=model, seconds=60))
    query = reasoner.linker.host(*queries_of(statements))
    samples = sample(reasoner.base.rules.values(), query, reasoner.settings, worlds=2000).samples
    assert {each.literal: each.counts[0] / each.counts.worlds for each in samples} == pytest.approx(
        VALUES[text], abs=0.04
    )


def test_the_order_of_premises_never_matters():
    premises = ["n(X)", "Y is X * 2", "Y =\\= 4", "\\+ (m(Y), X > 1)", "(between(1, 2, X) ; m(X))"]
    base = LIBRARY + "n(1). n(2). 0.5::n(3). 0.4::m(6). 0.8::m(3). "
    for order in permutations(premises):
        found = report(f"{base} p(Y) :- {', '.join(order)}. query(p(Y)).").answers
        assert {each.literal: each.confidence for each in found} == pytest.approx(
            {"p(2)": 1, "p(6)": 0.24}
        ), order


def test_names_differ_unless_a_certain_equation_joins_them():
    assert answer("a = b. p :- a \\= b. query(p).").confidence == 0
    assert answer("a = b. p :- a \\= c, a == b. query(p).").confidence == 1


def test_the_prover_runs_them_backwards():
    found = answer("-q(4). n(2). 0.5::-r. q(Y) :- n(X), Y is X * 2, X \\= 3, (p ; r). query(-p).")
    assert found.confidence == 1 and Flag.CONTRAPOSITION in found.flags


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("n(0). «p :- n(X), Y is 1 / X.»", "`1 / 0` has no value."),
        ("n(a). «p :- n(X), X + 1 =:= 2.»", "`a` is not a number."),
        ("«p :- X is 9 ** 9 ** 9.»", "is too large."),
        (
            "w(a, 2). «P::q(X) :- w(X, P).» p :- q(_).",
            "`2` is no confidence, which is a number from 0 to 1. It is needed for `q(a)`.",
        ),
        ("p. «p :- findall(X, q(X), _).»", "`findall` is a Prolog built-in that gkp does not run."),
        ("«p :- \\+ var(a).»", "`var` is a Prolog built-in"),
        (LIBRARY + "«p :- between(1, a, _).»", "`a` is not a whole number."),
    ],
)
def test_what_has_no_value_is_an_error_at_its_statement(text, message):
    statements = statements_of(text.replace("«", "").replace("»", "") + " query(p).")
    (found,) = Reasoner(statements).ask(*queries_of(statements)).answers
    (error,) = [each for each in found.caveats if each.flag is Flag.EVALUATION_ERROR]
    assert message in error.detail and not found.exact
    assert [each.text for each in statements if each.id in error.statements] == [
        text.partition("«")[2].partition("»")[0]
    ]


@pytest.mark.parametrize(
    ("text", "details"),
    [
        ("n(7). n(8). p(X / 2) :- n(X). query(p(Y)).", {"p(3)": "`7 / 2` is 3", "p(4)": None}),
        ("n(7). p :- n(X), Y = X / 2, Y > 3. query(p).", {"p": "`7 / 2` is 3"}),
        ("p(10 mod 0). query(p(X)).", {"p(10 mod 0)": "divides by zero"}),
        ("n(a). q(X + 1) :- n(X). p :- q(_). query(p).", {"p": "`a + 1` has no value"}),
        ("age(ann) = 30. n(ann). p(age(X) + 1) :- n(X). query(p(31)).", {"p(31)": None}),
        ("n(7). p(Y) :- n(X), X mod 2 = 1, Y is X // 2. query(p(Y)).", {"p(3)": None}),
    ],
)
def test_arithmetic_that_surprises_is_flagged(text, details):
    for found in report(text).answers:
        flagged = [each.detail for each in found.caveats if each.flag is Flag.ARITHMETIC]
        wanted = details.pop(found.literal)
        assert (wanted in flagged[0] if wanted else not flagged) and found.exact
    assert not details


@pytest.mark.parametrize("problog", [False, True])
def test_edits_lead_where_a_fresh_load_does(problog):
    lines = [
        LIBRARY,
        "member(a, z).",
        ":- dynamic r/1.",
        "0.5::r(a).",
        "0.0::r(b).",
        "0.6::s(a).",
        "0.3::\\+ s(a)." if problog else "0.3::-s(a).",
        "p :- member(X, [a]), (r(X) ; s(X)).",
        "p :- forall(r(X), s(X)), s(a).",
        "0.5::p :- member(G, [r, s]), call(G, a).",
    ]
    random, chosen = Random(1), set()
    asked = "\nquery(p). query(\\+ s(a)). query(member(X, [b]))."
    document = Document(asked, problog=problog)
    reasoner = Reasoner(document.statements)
    for _ in range(150):
        chosen ^= {random.choice(lines)}
        reasoner.update(*document.replace_text("\n".join(each for each in lines if each in chosen) + asked))
        fresh = Reasoner(document.statements)
        for query in queries_of(document.statements):
            kept, anew = (
                [(a.literal, a.components, set(a.flags)) for a in each.ask(query).answers]
                for each in (reasoner, fresh)
            )
            assert kept == anew, document.text


def test_explanations_speak_the_authors_words():
    statements = statements_of(
        "0.5::a(1). 0.4::b(1). w(1, 0.5). P::p(X) :- w(X, P), (a(X) ; \\+ b(X), X \\= 2). query(p(1))."
    )
    reasoner, (query,) = Reasoner(statements), queries_of(statements)
    explanation = explain(reasoner, query)
    assert [atom.literal for atom in explanation.graph.atoms] == [
        "p(1)",
        "w(1, 0.5)",
        "(a(1) ; \\+ b(1), 1 \\= 2)",
        "a(1)",
        "b(1)",
    ]
    ranking = rank_statements(reasoner, query, explanation.answer)
    assert {each.statement for each in ranking.influences} == {each.id for each in statements[:4]}
    assert explain(with_confidence(reasoner, statements[3].id, 1), query).answer.confidence == pytest.approx(
        0.8
    )


def test_why_not_names_the_exception_that_pruned():
    statements = statements_of(LIBRARY + "n(a). p(X) :- n(X), \\+ member(X, [a]). query(p(a)).")
    (gap,) = explain(Reasoner(statements), *queries_of(statements)).why_not.gaps
    assert [(each.hindrance, each.literal) for each in gap.attempts[0].obstacles] == [
        (Hindrance.EXCEPTION, "member(a, [a])")
    ]
