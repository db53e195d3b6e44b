"""Clauses have the models of their formula, over a domain of two, and stay in proportion to it."""

from itertools import product
from math import prod
from random import Random

import pytest

from gkp_grammar.notations import clausification, is_generated, read
from gkp_grammar.terms import Compound, Variable, subterms

DOMAIN = ("a", "b")
ATOMS = [("r", ()), *((name, (value,)) for name in "pq" for value in DOMAIN)]
CONNECTIVES = {
    "&": lambda a, b: a and b,
    "|": lambda a, b: a or b,
    "=>": lambda a, b: b or not a,
    "<=": lambda a, b: a or not b,
    "<=>": lambda a, b: a == b,
    "<~>": lambda a, b: a != b,
}


def random_formula(random, depth, bound=()):
    """Its text, and its truth as a function of the true atoms and the values of the variables."""
    if depth == 0:
        name, term = random.choice("pqr"), random.choice((*bound, *bound, "a"))
        if name == "r":
            return "r", lambda true, values: ("r", ()) in true
        return f"{name}({term})", lambda true, values: (name, (values.get(term, term),)) in true
    kind = random.choice((*CONNECTIVES, "~", "!", "!", "?", "?"))
    variable = random.choice("XY")
    text, holds = random_formula(random, depth - 1, (*bound, variable) if kind in "!?" else bound)
    if kind == "~":
        return f"~ {text}", lambda true, values: not holds(true, values)
    if kind in "!?":
        over = all if kind == "!" else any
        return f"{kind}[{variable}]: {text}", lambda true, values: over(
            holds(true, {**values, variable: value}) for value in DOMAIN
        )
    other, also = random_formula(random, random.randrange(depth), bound)
    return f"({text} {kind} {other})", lambda *world: CONNECTIVES[kind](holds(*world), also(*world))


def rules_of(formula, annotations=""):
    return [statement.meaning for statement, _ in read(f"fof(n, axiom, {formula}{annotations}).", ".p")]


def ground_clauses(rules):
    """A Skolem term is an atom that says whether its value is `a`, so the clauses are propositional."""
    for rule in rules:
        args = [arg for literal in rule.literals for arg in literal.args]
        skolems = [
            t for t in subterms(args) if isinstance(t, Compound) or (isinstance(t, str) and is_generated(t))
        ]
        unknowns = [*rule.variables, *dict.fromkeys(skolems)]
        for chosen in product(DOMAIN, repeat=len(unknowns)):
            values = dict(zip(unknowns, chosen, strict=True))
            clause = {
                (lit.positive, (lit.predicate, tuple(values.get(a, a) for a in lit.args)))
                for lit in rule.literals
            }
            for term in unknowns:
                if not isinstance(term, Variable):
                    name = (
                        (term, ())
                        if isinstance(term, str)
                        else (term.functor, tuple(map(values.get, term.args)))
                    )
                    clause.add((values[term] != "a", name))
            yield frozenset(clause)


def satisfiable(clauses, assumed):
    refuted = {(not positive, atom) for positive, atom in assumed}
    clauses = [clause - refuted for clause in clauses if clause.isdisjoint(assumed)]
    if not clauses:
        return True
    shortest = min(clauses, key=len)
    return any(satisfiable(clauses, {literal}) for literal in shortest)


@pytest.mark.parametrize("with_definitions", [False, True])
def test_the_clauses_have_the_models_of_the_formula(monkeypatch, with_definitions):
    if with_definitions:
        monkeypatch.setattr(clausification, "_MAX_PRODUCT_SIZE", 4)
        monkeypatch.setattr(clausification, "_MAX_NESTED_EQUIVALENCES", 1)
    verdicts, defined = set(), False
    for seed in range(200):
        random = Random(seed)
        text, holds = random_formula(random, random.randint(2, 4))
        rules = rules_of(text)
        defined |= any(is_generated(literal.predicate) for rule in rules for literal in rule.literals)
        clauses = set(ground_clauses(rules))
        for _ in range(6):
            true = {atom for atom in ATOMS if random.random() < 0.5}
            verdict = holds(true, {})
            assert satisfiable(clauses, {(atom in true, atom) for atom in ATOMS}) == verdict, (text, true)
            verdicts.add(verdict)
    assert verdicts == {True, False}
    assert defined or not with_definitions


@pytest.mark.parametrize(
    "formula",
    [
        " | ".join(f"(a{at} & b{at})" for at in range(300)),
        "".join(f"(a{at} <=> " for at in range(300)) + "b" + ")" * 300,
        "".join(f"![X]: (a{at}(X) <~> " for at in range(200)) + "b" + ")" * 200,
    ],
    ids=["alternatives", "equivalences", "quantified"],
)
def test_the_clauses_stay_in_proportion(formula):
    assert sum(len(rule.literals) for rule in rules_of(formula)) < 20 * len(formula)


def test_a_definition_keeps_the_direction_of_a_rule():
    premises = " & ".join(f"(a{at} | b{at})" for at in range(12))
    heads = {rule.head for rule in rules_of(f"({premises}) => ~c")}
    assert {head.predicate[:4] for (head,) in heads} == {"$def", "c"}


def test_the_clauses_share_the_confidence():
    rules = rules_of("a & b & (c <=> d)", ",, [confidence(0.5)]")
    assert len(rules) == 4 and len({rule.confidence for rule in rules}) == 1
    assert prod(rule.confidence for rule in rules) == pytest.approx(0.5)
