"""A reasoner that takes edits answers as a fresh one does, and recomputes only what they can change."""

from random import Random

import pytest

from gkp_reasoner import Model, Reasoner, Settings
from tests.reasoner.asking import queries_of, statements_of

BIRDS = "0.9::flies(X) :- bird(X), unless(hurt(X)). bird(a). bird(b). query(flies(a))."


@pytest.mark.parametrize(
    ("added", "recomputed"),
    [
        ("fish(a).", False),
        ("bird(c).", False),
        ("hurt(b).", False),
        ("0.5::swims(X) :- bird(X).", False),
        ("hurt(a).", True),
        ("0.5::-bird(a).", True),
        ("hurt(X) :- shot(X).", True),
    ],
)
def test_only_what_an_edit_can_change_is_recomputed(added, recomputed):
    statements = statements_of(BIRDS)
    reasoner, (query,) = Reasoner(statements, Settings(model=Model.THRESHOLD)), queries_of(statements)
    reasoner.ask(query)
    reasoner.update([], statements_of(added))
    reasoner.ask(query)
    assert reasoner.evaluations == 1 + recomputed


def random_statement(random):
    def literal():
        return f"{random.choice(('', '', '-'))}{random.choice('pqrs')}({random.choice('abXXY')})"

    heads = [literal() for _ in range(random.choice((1,) * 9 + (2,)))]
    body = [literal() for _ in range(random.choice((0, 0, 1, 1, 2)))]
    if random.random() < 0.2:
        body.append(f"unless({literal()}, {random.randint(0, 2)})")
    text = " :- ".join(filter(None, (" ; ".join(heads), ", ".join(body))))
    return statements_of(f"{random.choice((0.3, 0.8, 1.0))}::{text}.")[0]


def summary(report):
    return report.result, {
        each.literal: ([round(part, 9) for part in each.components], each.calculation, set(each.flags))
        for each in report.answers
    }


@pytest.mark.parametrize("seed", range(24))
def test_edits_give_what_a_fresh_reasoner_gives(seed):
    random = Random(seed)
    settings = Settings(model=Model.THRESHOLD if seed % 4 else Model.AUTO)
    queries = queries_of(statements_of("query(p(a)). query(q(X)). query(-r(b), s(a))."))
    reasoner, statements = Reasoner(settings=settings), []
    for _ in range(25):
        removed = [statements.pop(random.randrange(len(statements)))] if len(statements) > 5 else []
        statements.append(random_statement(random))
        reasoner.update(removed, statements[-1:])
        fresh = Reasoner(statements, settings)
        for query in queries:
            assert summary(reasoner.ask(query)) == summary(fresh.ask(query)), statements
