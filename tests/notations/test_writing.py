"""Writing a statement in another notation and reading it back keeps what it concludes, and from what."""

from collections import Counter
from random import Random

import pytest

from gkp_grammar.formatting.printer import spell_literal
from gkp_grammar.notations import read
from gkp_grammar.notations.writing import Unwritable, as_gkp, as_json
from gkp_grammar.parsing.parser import parse_statement
from gkp_reasoner.knowledge.directed_reading import directions

TERMS = (
    "a",
    "'A \"b\"'",
    "é",
    "X",
    "Y",
    "1",
    "1.0",
    "-2.5e-9",
    "f(X, g())",
    "[a, X]",
    "[X|Y]",
    "[]",
    "7.0 / X",
    "-X",
)


def random_statement(random):
    def literal():
        left, right = random.choices(TERMS, k=2)
        tests = (f"X = {right}", f"Y != {right}", f"X < {right}", "$is_number(X)")
        atom = random.choice(("p", f"q({left})", f"isa({left}, {right})", "r(X)"))
        return random.choice(tests) if random.random() < 0.25 else random.choice(("", "-")) + atom

    head = [literal() for _ in range(random.choice((0, 1, 1, 2, 3)))]
    body = [literal() for _ in range(random.randint(0 if head else 1, 3))]
    for _ in range(random.choice((0, 1, 2))):
        priority = random.choice(("", ", 2", ", tax(bird)", ", tax('a b', 3)"))
        body.append(f"unless({random.choice(('p', '-p', '-r(X)', 'r(X)', 'q(Z)'))}{priority})")
    prefix = random.choice(("", "0.25:: ", "n: 1e-7:: "))
    return f"{prefix}{' ; '.join(head)}{' :- ' * bool(body)}{', '.join(body)}."


def reading(rule):
    ways = Counter(
        (spell_literal(head), *sorted(map(spell_literal, body))) for head, body in directions(rule)
    )
    return ways, rule.exceptions, rule.confidence, rule.name


def through_json(meaning):
    ((statement, _),) = read(f"[{as_json(meaning)}]", ".json")
    return statement.meaning


def test_a_round_trip_keeps_the_directed_reading():
    for seed in range(600):
        text = random_statement(Random(seed))
        rule = parse_statement(text).meaning
        from_json = through_json(rule)
        assert reading(from_json) == reading(rule), text
        assert reading(parse_statement(as_gkp(from_json)).meaning) == reading(rule), text


@pytest.mark.parametrize(
    "text",
    [
        "query(p(X), -q(X, _, _)).",
        "p(_, _) [role(assumption)].",
        f"p([{'a, ' * 5000}b]).",
        f"p([{'a, ' * 5000}b|T]).",
    ],
    ids=["query", "anonymous", "list", "open list"],
)
def test_a_round_trip_gives_the_same_text(text):
    assert as_gkp(through_json(parse_statement(text).meaning)) == text


@pytest.mark.parametrize(
    "text", ["and(a, b).", "p('=', b).", "p(f('+', b)).", "all(f(a), b).", "q :- '$ans'(X)."]
)
def test_json_refuses_a_name_that_it_would_read_as_an_operator(text):
    with pytest.raises(Unwritable, match="as an operator"):
        as_json(parse_statement(text).meaning)


def test_gkp_keeps_variables_apart_and_quotes_its_keywords():
    ((statement, _),) = read('[["query", "?:x", "?:X", "?:0", "?:_", "?:_"]]', ".json")
    assert as_gkp(statement.meaning) == '"query"(X_1, X, _G0, _G, _G).'


def test_gkp_refuses_a_name_that_it_cannot_spell():
    ((statement, _),) = read('[{"@logic": ["p", "a\\\\\\rb"]}]', ".json")
    assert statement.meaning.head[0].args == ("a\\\rb",)
    with pytest.raises(Unwritable, match="cannot spell"):
        as_gkp(statement.meaning)
