"""Ask the reasoner about a source text."""

import pytest

from gkp_grammar.document import Document
from gkp_grammar.statements import Query
from gkp_reasoner import Reasoner, Settings
from gkp_server.expectations.checking import check_all
from gkp_server.expectations.comments import expectations_in


def statements_of(text):
    statements = Document(text).statements
    assert [statement.problem for statement in statements if statement.problem] == []
    return statements


def queries_of(statements):
    return [statement.meaning for statement in statements if isinstance(statement.meaning, Query)]


def reports(text, **settings):
    statements = statements_of(text)
    reasoner = Reasoner(statements, Settings(**settings))
    return [reasoner.ask(query) for query in queries_of(statements)]


def report(text, **settings):
    (only,) = reports(text, **settings)
    return only


def answer(text, **settings):
    (only,) = report(text, **settings).answers
    return only


def check(text, tolerance=1e-9, **settings):
    """Hold each `% expect:` comment as `gkp test` does, and its numbers also to the tolerance."""
    reasoner = Reasoner(statements_of(text), Settings(**settings))
    blocks = expectations_in(Document(text))
    assert blocks
    for query, expectations in blocks:
        for checked in check_all(expectations, reasoner.ask(query.statement.meaning)):
            assert checked.failure is None
            if values := checked.expectation.claim.values:
                assert checked.answer.components == pytest.approx(list(map(float, values)), abs=tolerance)
