"""The fast path for runs of rules and queries without nested terms, such as `0.7::p(X) :- q(X, a), r.`

Networks and mined rules have thousands of them, over far fewer literals. One regular expression cuts a
stretch of text into statements, and each spelling of a literal is read once. A property test holds the
result equal to the grammar's reading.
"""

from __future__ import annotations

import re
from functools import lru_cache
from sys import intern

from gkp_grammar.parsing.fast_parser import read_word
from gkp_grammar.parsing.flat_facts import CONFIDENCE, CONSTANT, PREDICATE
from gkp_grammar.statements import Literal, Meaning, Query, Rule, Statement

_TERM = rf"(?:[A-Z]\w*+|{CONSTANT})"
_LITERAL = rf"-?{PREDICATE}(?:\((?:{_TERM}(?:,\ ?(?!\))|(?=\))))++\))?"
# The last alternative takes all the rest, so that the statements found follow each other without a gap.
_RULE_OR_REST = re.compile(
    rf"""(\s*+)(
        (?: (query\() | {CONFIDENCE} ({_LITERAL}) (?:\ ?:-\ ?(?!\.)|(?=\.)) )
        ( (?:{_LITERAL} (?:,\ ?(?![.)])|(?=[.)])) )*+ ) (?(3)(?<!\()\)) \.(?![0-9]|\Z)
    ) | .+""",
    re.VERBOSE | re.ASCII | re.DOTALL,
)
_terms_in = re.compile(_TERM, re.ASCII).findall
_literals_in = re.compile(r"-?\w+(?:\((?:[^')]|'[^']*')*+\))?").findall
_FURTHER_FIELDS = Rule(())[4:]


def read_flat_rules(text: str, start: int, end: int) -> tuple[list[Statement], list[int]]:
    """The flat rules, facts and queries that follow `start` and end before `end`, and where each starts."""
    statements, starts = [], []
    meaning: Meaning
    for space, source, asks, confidence, head, body in _RULE_OR_REST.findall(text, start, end):
        if not source:
            break
        if asks:
            meaning = Query(_literals(body))
        else:
            fields = _literals(head), _literals(body), (), float(confidence or 1)
            meaning = tuple.__new__(Rule, fields + _FURTHER_FIELDS)
        statements.append(Statement(source, meaning))
        starts.append(start := start + len(space))
        start += len(source)
    return statements, starts


@lru_cache(maxsize=4096)
def _literals(spelling: str) -> tuple[Literal, ...]:
    return tuple(map(_literal, _literals_in(spelling)))


@lru_cache(maxsize=4096)
def _literal(spelling: str) -> Literal:
    name, _, args = spelling.partition("(")
    fields = name[0] != "-", intern(name.removeprefix("-")), tuple(map(read_word, _terms_in(args)))
    return tuple.__new__(Literal, fields)
