"""The things that a knowledge base names, and the places where its text mentions them."""

from __future__ import annotations

from functools import lru_cache
from typing import Literal as OneOf
from typing import NamedTuple, TypeAlias, TypeGuard, assert_never

from gkp_grammar.built_ins import FUNCTIONS, TESTS, BuiltIn
from gkp_grammar.formatting.printer import spell_name
from gkp_grammar.lexing import words
from gkp_grammar.notations import is_generated
from gkp_grammar.statements import Include, Literal, Meaning, Query, Rule, Span
from gkp_grammar.terms import LIST, NIL

Kind: TypeAlias = OneOf["predicate", "functor", "constant", "variable", "class", "keyword", "annotation"]

_BUILT_IN = frozenset({*TESTS, *FUNCTIONS, LIST, NIL})


class Name(NamedTuple):
    """`bird/1` and `bird/2` are two predicates, and neither is the constant `bird`."""

    kind: Kind
    text: str
    arity: int = 0

    @property
    def spelling(self) -> str:
        if self.kind in ("variable", "keyword"):
            return self.text
        if self.kind == "predicate" and self.text in words.KEYWORDS:
            return f'"{self.text}"'
        return spell_name(self.text)

    @property
    def is_built_in(self) -> bool:
        return self.kind == "keyword" or self.text in _BUILT_IN or is_generated(self.text)

    def __str__(self) -> str:
        return f"{self.spelling}/{self.arity}" if self.kind in ("predicate", "functor") else self.spelling


class Mention(NamedTuple):
    name: Name
    span: Span  # with any quotes
    concludes: bool = False  # a predicate that its statement is evidence for or against


def built_ins(kind: Kind) -> dict[Name, BuiltIn]:
    """The predicates or the functions that are written by name."""
    entries = {"predicate": TESTS, "functor": FUNCTIONS}.get(kind, {}).values()
    return {Name(kind, entry.name, entry.arity): entry for entry in entries if not entry.sign}


def built_in(name: Name) -> BuiltIn | None:
    entries = built_ins(name.kind).values()
    return next((entry for entry in entries if entry.name == name.text and entry.takes(name.arity)), None)


def predicate_of(literal: Literal) -> Name:
    return _predicate(literal.predicate, len(literal.args))


@lru_cache(maxsize=1024)
def _predicate(text: str, arity: int) -> Name:
    return Name("predicate", text, arity)


def has_literals(meaning: Meaning | None) -> TypeGuard[Rule | Query]:
    match meaning:
        case Rule() | Query():
            return True
        case Include() | None:
            return False
        case _:
            assert_never(meaning)


def literals_of(meaning: Rule | Query) -> tuple[Literal, ...]:
    if isinstance(meaning, Query):
        return meaning.goals
    literals = meaning.head + meaning.body
    return (*literals, *(each.literal for each in meaning.exceptions)) if meaning.exceptions else literals


def is_fact(rule: Rule) -> bool:
    return len(rule.head) == 1 and not rule.body and not rule.exceptions
