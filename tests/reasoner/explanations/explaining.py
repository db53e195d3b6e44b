"""Explain the last query of a source text, and name statements by their text."""

from gkp_reasoner import Reasoner, Settings
from gkp_reasoner.explanations.explanation import explain
from gkp_reasoner.explanations.extent import Extent
from tests.reasoner.asking import queries_of, statements_of


class Base:
    def __init__(self, text, **settings):
        self.statements = statements_of(text)
        self.query = queries_of(self.statements)[-1]
        self.reasoner = Reasoner(self.statements, Settings(**settings))
        self.text = {statement.id: statement.text for statement in self.statements} | {None: None}

    def id(self, start):
        (only,) = [statement.id for statement in self.statements if statement.text.startswith(start)]
        return only

    def explain(self, literal=None, poll=None, **extent):
        return explain(self.reasoner, self.query, literal, extent=Extent(**extent), poll=poll)

    def application(self, graph, start):
        (only,) = [each for each in graph.applications if each.statement == self.id(start)]
        return only


def atom(graph, literal):
    (only,) = [each for each in graph.atoms if each.literal == literal]
    return only


def chain(length, bottom="0.5::p0."):
    return "\n".join([bottom, *(f"p{n + 1} :- p{n}." for n in range(length)), f"query(p{length})."])
