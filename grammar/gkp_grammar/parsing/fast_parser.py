"""The fast path for plain statements: those without arithmetic, annotations, comments or mistakes.

It is about ten times faster than the grammar and spares small files the import of lark. It decides
nothing of its own: whatever is unusual is declined, and a property test holds the rest equal to the
grammar's reading.
"""

from __future__ import annotations

import re
from functools import lru_cache

from gkp_grammar.lexing import words
from gkp_grammar.statements import (
    CHOICE_ROUNDING,
    EQUALS,
    Choice,
    Evidence,
    Include,
    Literal,
    Meaning,
    Priority,
    Query,
    Rule,
    Unless,
)
from gkp_grammar.terms import ANONYMOUS_PREFIX, NIL, Compound, Term, Variable, make_list, variables_in

# Bounds the recursion here. Deeper terms go to the grammar, which has none.
_MAX_NESTING = 20

_PIECES = re.compile(
    rf"{words.NUMBER}|\$?{words.WORD_PART}+|:-|::|=<|>=|!=|{words.QUOTED}|{words.UNCLOSED_QUOTE}|\S"
)
_WORD = re.compile(rf"({words.NAME}|{words.QUOTED})|({words.VARIABLE})|({words.NUMBER})")


class NotPlain(Exception):
    pass


def read_plain(text: str) -> Meaning | None:
    """The meaning of one plain statement, or None if the grammar has to read it."""
    try:
        return _Reader(text).statement()
    except (NotPlain, IndexError):
        return None


@lru_cache(maxsize=4096)
def read_word(spelling: str) -> Term:
    """A name, a named variable or a number. Raises NotPlain for anything else."""
    match = _WORD.fullmatch(spelling)
    if not match or spelling == "_":
        raise NotPlain
    if match[3]:
        try:
            return words.read_number(spelling)
        except ValueError:
            raise NotPlain from None
    name = words.read_name(spelling)
    if words.quoted_variable(name):
        raise NotPlain
    return name if match[1] else Variable(name)


class _Reader:
    """Takes pieces from the end of a reversed list. Running out of them raises IndexError."""

    def __init__(self, text: str) -> None:
        self._pieces: list[str] = _PIECES.findall(text)[::-1]
        self._anonymous = 0

    def statement(self) -> Meaning:
        meaning: Meaning
        if self._pieces[-2:] == ["(", "query"]:
            del self._pieces[-2:]
            meaning = Query(self._literals(","))
            self._expect(")")
        elif self._pieces[-2:] == ["(", "evidence"]:
            del self._pieces[-2:]
            meaning = self._evidence()
        elif self._pieces[-3:] == ["(", "include", ":-"]:
            del self._pieces[-3:]
            meaning = Include(self._name())
            self._expect(")")
        elif self._pieces[-2:] == ["use_module", ":-"]:
            raise NotPlain
        else:
            meaning = self._rule()
        if self._pieces != ["."]:
            raise NotPlain
        return meaning

    def _take(self, piece: str) -> bool:
        if self._pieces[-1] != piece:
            return False
        self._pieces.pop()
        return True

    def _expect(self, piece: str) -> None:
        if self._pieces.pop() != piece:
            raise NotPlain

    def _name(self) -> str:
        name = read_word(self._pieces.pop())
        if not isinstance(name, str):
            raise NotPlain
        return name

    def _evidence(self) -> Evidence:
        literal, holds = self._literal(), True
        if self._take(","):
            holds = self._take("true")
            if not holds:
                self._expect("false")
        self._expect(")")
        if variables_in(literal.args):
            raise NotPlain
        return Evidence(literal, holds)

    def _confidence(self) -> float:
        number = read_word(self._pieces.pop())
        if not isinstance(number, int | float) or number > 1:
            raise NotPlain
        self._expect("::")
        return float(number)

    def _rule(self) -> Rule | Choice:
        name = None
        if self._pieces[-2] == ":":
            name = self._name()
            self._pieces.pop()
        confidences = [self._confidence()] if self._pieces[-2] == "::" else []
        head = [] if self._pieces[-1] == ":-" else [self._literal()]
        while self._take(";"):
            if confidences and self._pieces[-2] == "::":
                confidences.append(self._confidence())
            head.append(self._literal())
        rule = Rule(tuple(head), *self._premises(), name=name)
        if len(confidences) > 1:
            if len(confidences) != len(head) or sum(confidences) > 1 + CHOICE_ROUNDING:
                raise NotPlain
            return Choice(rule, tuple(confidences))
        return rule._replace(confidence=confidences[0]) if confidences else rule

    def _premises(self) -> tuple[tuple[Literal, ...], tuple[Unless, ...]]:
        body: list[Literal] = []
        exceptions: list[Unless] = []
        while self._take("," if body or exceptions else ":-"):
            if self._take("unless"):
                exceptions.append(self._exception())
                continue
            anonymous = self._anonymous
            body.append(self._literal())
            if exceptions and self._anonymous > anonymous:
                raise NotPlain  # the body's anonymous variables are numbered before the exceptions'
        return tuple(body), tuple(exceptions)

    def _exception(self) -> Unless:
        self._expect("(")
        literal, priority = self._literal(), Priority()
        if self._take(","):
            if self._take("tax"):
                self._expect("(")
                taxon = self._name()
                priority = Priority(self._rank() if self._take(",") else 0, taxon)
                self._expect(")")
            else:
                priority = Priority(self._rank())
        self._expect(")")
        return Unless(literal, priority)

    def _rank(self) -> int:
        rank = read_word(self._pieces.pop())
        if not isinstance(rank, int):
            raise NotPlain
        return rank

    def _literals(self, separator: str) -> tuple[Literal, ...]:
        literals = [self._literal()]
        while self._take(separator):
            literals.append(self._literal())
        return tuple(literals)

    def _literal(self) -> Literal:
        negative = self._take("-") or self._take("~")
        bare = self._pieces[-1][0] not in "'\"["
        term = self._term(0)
        sign = self._pieces[-1]
        if not negative and (sign == "!=" or sign in words.RELATIONS):
            self._pieces.pop()
            return Literal(sign != "!=", words.RELATIONS.get(sign, EQUALS), (term, self._term(0)))
        predicate, args = (term.functor, term.args) if isinstance(term, Compound) else (term, ())
        if not bare or not isinstance(predicate, str) or predicate in words.KEYWORDS:
            raise NotPlain
        return Literal(not negative, predicate, args)

    def _term(self, nesting: int) -> Term:
        if nesting > _MAX_NESTING:
            raise NotPlain
        piece = self._pieces.pop()
        if piece == "_":
            self._anonymous += 1
            return Variable(f"{ANONYMOUS_PREFIX}{self._anonymous}")
        if piece == "[":
            if self._take("]"):
                return NIL
            items = self._terms(nesting + 1)
            tail = self._term(nesting + 1) if self._take("|") else NIL
            self._expect("]")
            return make_list(items, tail)
        term = read_word(self._pieces.pop() if piece == "-" else piece)
        if piece == "-":
            if not isinstance(term, int | float):
                raise NotPlain
            return -term
        if isinstance(term, str) and self._take("("):
            term = Compound(term, tuple(self._terms(nesting + 1)))
            self._expect(")")
        return term

    def _terms(self, nesting: int) -> list[Term]:
        terms = [self._term(nesting)]
        while self._take(","):
            terms.append(self._term(nesting))
        return terms
