"""Ask the reasoner about a source text."""

import re

import pytest

from gkp_grammar.document import Document
from gkp_grammar.statements import Query
from gkp_reasoner import Reasoner, Settings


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
    """Hold each `% expect: LITERAL = for/against/conflict/ignorance [calculation] [+FLAG] [-FLAG]`."""
    blocks = re.split(r"(?m)^\s*query\(", text)[1:]
    assert "% expect:" in text
    for block, result in zip(blocks, reports(text, **settings), strict=True):
        answers = {each.literal: each for each in result.answers}
        for literal, wanted in re.findall(r"% expect: (.*) = (.*)", block):
            values, *words = wanted.split()
            found = answers[literal]
            if values != "?":
                assert found.components == pytest.approx(list(map(float, values.split("/"))), abs=tolerance)
            for word in words:
                if word[0] in "+-":
                    assert (word[1:] in found.flags) == (word[0] == "+"), (literal, word, found.flags)
                else:
                    assert found.calculation == word
