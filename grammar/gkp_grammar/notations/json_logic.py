"""What the lists and objects of JSON-LD-LOGIC mean.

A list is told by its second item if that is a connective, `[a, "=>", b]`, and otherwise by its first:
a keyword, a predicate, or another list, which makes it a clause.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import lru_cache, reduce
from sys import intern
from typing import TypeAlias, TypeVar

from gkp_grammar.lexing import words
from gkp_grammar.lexing.token_list import shown
from gkp_grammar.notations import formulas
from gkp_grammar.notations.collection import Collection
from gkp_grammar.notations.formulas import Formula, Implication, Junction, Quantified, Unreadable, connected
from gkp_grammar.notations.json_values import Value
from gkp_grammar.statements import Include, Literal, Priority, Span, Unless
from gkp_grammar.terms import LIST, MINUS, NIL, Term, Variable
from gkp_grammar.trampoline import Recursive, trampoline

T = TypeVar("T")
# The identity of a list or an object, and an index or a key in it.
_Place: TypeAlias = tuple[int, int | str]
_WHOLE: _Place = (0, 0)

_JUNCTIONS = {"&": True, "and": True, "|": False, "or": False}
_SYNONYMS = {"and": "&", "or": "|"}
_ARROWS = ("=>", "<=", "<=>", "<~>", "~&", "~|")
_INFIX = (*_JUNCTIONS, *_ARROWS)
# Among the arguments of an atom or a term, one of these shows a formula that is written wrongly.
_SIGNS = ("&", "|", *_ARROWS, "=", "!=", "<", ">", ">=", "=<")
_NEGATIONS = ("not", "-", "~", "$not")
_QUANTIFIERS = {"all": True, "forall": True, "exists": False}
_KEYWORDS = frozenset({*_JUNCTIONS, *_ARROWS, *_NEGATIONS, *_QUANTIFIERS, "if", "$block", "-$block"})
_ARITHMETIC = {sign: functor for sign, functor in words.OPERATORS.items() if sign != "mod"}
_KEYS = ("@logic", "@question", "@include", "@confidence", "@name", "@role")
_GRAPH_KEYS = ("@id", "@type", "@graph", "@context", "@value")
_is_plain_name = re.compile(r"\w+", re.ASCII).fullmatch


class Misplaced(Unreadable):
    def __init__(self, place: _Place, message: str, code: str = "syntax") -> None:
        super().__init__(message, code)
        self.place = place


def add_statement(collection: Collection, span: Span, value: Value) -> None:
    """Raises Misplaced."""
    if not isinstance(value, dict):
        return collection.add_formula(span, _formula(value, _WHOLE), 1.0, None, None)
    for key in value:
        if key not in _KEYS and (complaint := _complaint_about_key(key)):
            raise Misplaced((id(value), key), complaint)
    contents = [key for key in _KEYS[:3] if key in value]
    if len(contents) != 1:
        raise Misplaced(_WHOLE, "An object has exactly one of the keys `@logic`, `@question` and `@include`.")
    (key,) = contents
    content, place = value[key], (id(value), key)
    if key == "@include":
        if not isinstance(content, str):
            raise Misplaced(place, "`@include` names one file.")
        _at(place, _name, content)
        return collection.add(span, [Include(content)])
    confidence = _member(value, "@confidence", _confidence, 1.0)
    role = "question" if key == "@question" else _member(value, "@role", formulas.role, None)
    formula = _formula(content, place)
    return collection.add_formula(span, formula, confidence, _member(value, "@name", _label, None), role)


def _formula(value: Value, place: _Place) -> Formula:
    """Large files are nearly all flat facts, which need no descent."""
    if isinstance(value, list) and value:
        names = [intern(item) for item in value if isinstance(item, str) and _is_plain_name(item)]
        if len(names) == len(value) and names[0] not in _KEYWORDS and names[1:2] not in (["and"], ["or"]):
            return Literal(True, names[0], tuple(names[1:]))
    return trampoline(_Reader().formula(value, place))


@lru_cache(maxsize=256)
def _complaint_about_key(key: str) -> str | None:
    """Other keys that start with `@` are notes, unless one looks like a slip."""
    from difflib import get_close_matches

    if close := get_close_matches(key.lower()[:20], _KEYS, 1, cutoff=0.8):
        return f"There is no key {shown(key)}. Is `{close[0]}` meant?"
    if key in _GRAPH_KEYS or not key.startswith("@"):
        return f"The key {shown(key)} belongs to a JSON-LD graph, which is not read. Use `@logic`."
    return None


def _at(place: _Place, build: Callable[..., T], *args: object) -> T:
    try:
        return build(*args)
    except Unreadable as error:
        raise Misplaced(place, error.message, error.code) from None


def _member(members: dict[str, Value], key: str, read: Callable[[Value], T], default: T) -> T:
    return _at((id(members), key), read, members[key]) if key in members else default


def _confidence(value: Value) -> float:
    spelled = isinstance(value, str) and re.fullmatch(words.NUMBER, value)
    return formulas.confidence(formulas.number(spelled[0]) if spelled else value)


def _label(value: Value) -> str:
    if not isinstance(value, str | int):
        raise Unreadable("`@name` is a string.")
    return _name(str(value))


@lru_cache(maxsize=4096)
def _name(text: str) -> str:
    if not text.isprintable() and re.search("[\0\ud800-\udfff]", text):
        raise Unreadable("This string holds a zero or half a surrogate pair, which is not text.")
    return words.read_name("'" + text.replace("\\", "\\\\") + "'")


def _priority(value: Value) -> Priority:
    match value:
        case int() if type(value) is int and value >= 0:
            return Priority(value)
        case ["$", str(taxon)]:
            return Priority(0, _name(taxon))
        case ["$", str(taxon), int(rank)] if type(rank) is int and rank >= 0:
            return Priority(rank, _name(taxon))
    raise Unreadable('A priority is a whole number from 0, `["$", "class"]` or `["$", "class", 2]`.')


class _Reader:
    def __init__(self) -> None:
        self._bound: set[str] = set()  # under a quantifier, a variable needs no `?:`

    def formula(self, value: Value, place: _Place) -> Recursive[Formula]:
        if not isinstance(value, list):
            return _bare_formula(value, place)
        if not value:
            raise Misplaced(place, "An empty list says nothing. Expected an atom or a formula.")
        first, infix = value[0], value[1] if len(value) > 2 else None
        result: Formula
        if infix == "@":
            raise Misplaced((id(value), 1), "The connective `@` is higher-order, and is not supported.")
        if infix in _INFIX:
            result = yield self._chain(value)
        elif infix in ("=", "!=") and len(value) == 3 and first not in ("=", "!=", "-="):
            result = _at(place, formulas.atom, infix, (yield self._terms(value, range(0, 3, 2))))
        elif not isinstance(first, str):
            result = Junction(False, (yield self._formulas(value, range(len(value)))))
        elif first in _KEYWORDS and (keyword_form := (yield self._keyword_form(first, value, place))):
            result = keyword_form
        else:
            _refuse_infix(value, _SIGNS)
            args = yield self._terms(value, range(1, len(value)))
            result = _at((id(value), 0), lambda: formulas.atom(_name(first), args))
        return result

    def _formulas(self, items: list[Value], indexes: range) -> Recursive[tuple[Formula, ...]]:
        parts = []
        for index in indexes:
            parts.append((yield self.formula(items[index], (id(items), index))))
        return tuple(parts)

    def _chain(self, items: list[Value]) -> Recursive[Formula]:
        connective = str(items[1])
        for index in range(3, len(items), 2):
            if _SYNONYMS.get(str(items[index]), items[index]) != _SYNONYMS.get(connective, connective):
                message = f"Expected `{connective}` again. Another connective needs a list of its own."
                raise Misplaced((id(items), index), message)
        if len(items) % 2 == 0:
            raise Misplaced((id(items), len(items) - 1), f"A formula must follow `{connective}`.")
        return _joined(connective, (yield self._formulas(items, range(0, len(items), 2))))

    def _keyword_form(self, keyword: str, items: list[Value], place: _Place) -> Recursive[Formula | None]:
        """None if the list does not have the keyword's shape, and so is an atom."""
        rest = range(1, len(items))
        if keyword in _JUNCTIONS or (keyword in _ARROWS and rest):
            return _joined(keyword, (yield self._formulas(items, rest)))
        if keyword in _NEGATIONS and len(items) == 2:
            return formulas.negation((yield self.formula(items[1], (id(items), 1))))
        if keyword in _ARROWS or keyword in _NEGATIONS:
            wanted = "two formulas" if keyword in _ARROWS else "one formula"
            raise Misplaced(place, f"`{keyword}` takes {wanted}.")
        if keyword == "if" and "then" in items:
            then = items.index("then")
            premises = yield self._formulas(items, range(1, then))
            conclusions = yield self._formulas(items, range(then + 1, len(items)))
            return Implication(Junction(True, premises), Junction(False, conclusions))
        if keyword in _QUANTIFIERS and len(items) == 3 and isinstance(items[1], list):
            return (yield from self._quantified(_QUANTIFIERS[keyword], items[1], items))
        if keyword.endswith("$block") and len(items) == 3:
            exception = yield self.formula(items[2], (id(items), 2))
            if not isinstance(exception, Literal):
                raise Misplaced((id(items), 2), 'An exception is one atom, or `["$not", atom]`.')
            unless = Unless(exception, _at((id(items), 1), _priority, items[1]))
            return unless if keyword == "$block" else formulas.negation(unless)
        return None

    def _quantified(self, universal: bool, names: list[Value], items: list[Value]) -> Recursive[Formula]:
        spellings = []
        for index, name in enumerate(names):
            if not isinstance(name, str) or not name:
                raise Misplaced((id(names), index), 'Expected the name of a variable, such as `"X"`.')
            spellings.append(_at((id(names), index), _name, name))
        new = set(spellings) - self._bound
        self._bound |= new
        body = yield self.formula(items[2], (id(items), 2))
        self._bound -= new
        return Quantified(
            universal, tuple(Variable(words.quoted_variable(name) or name) for name in spellings), body
        )

    def _terms(
        self, items: Sequence[Value], indexes: range, *, listed: bool = False
    ) -> Recursive[tuple[Term, ...]]:
        """Among the items of a `@list`, a JSON list is a list again."""
        terms: list[Term] = []
        for index in indexes:
            item, place = items[index], (id(items), index)
            if isinstance(item, str):
                name = _at(place, _name, item)
                variable = words.quoted_variable(name) or (name in self._bound and name)
                terms.append(Variable(variable) if variable else name)
            elif isinstance(item, bool):
                terms.append("$true" if item else "$false")
            elif isinstance(item, int | float):
                terms.append(item)
            elif item is None:
                raise Misplaced(place, "`null` is not supported. Use a variable under `exists`.")
            else:
                nested = listed and isinstance(item, list)
                terms.append((yield self._compound({"@list": item} if nested else item, place)))
        return tuple(terms)

    def _compound(self, value: Value, place: _Place) -> Recursive[Term]:
        items: Sequence[Value]
        match value:
            case []:
                return NIL
            case {"@list": list(items), **others} if not others:
                tail: Term = NIL
                for item in reversed((yield self._terms(items, range(len(items)), listed=True))):
                    tail = _at(place, formulas.compound, LIST, (item, tail))
                return tail
            case [_, str(sign), _] as items if sign in _ARITHMETIC:
                functor, indexes = _ARITHMETIC[sign], range(0, 3, 2)
            case ["-", _] as items:
                functor, indexes = MINUS, range(1, 2)
            case [str(name), *_] as items:
                _refuse_infix(items, tuple(_ARITHMETIC))
                functor = _ARITHMETIC.get(name, name) if len(items) == 3 else name
                indexes = range(1, len(items))
            case _:
                message = 'Expected a term: a name, a number, `["function", ...]` or `{"@list": [...]}`.'
                raise Misplaced(place, message)
        terms = yield self._terms(items, indexes)
        return _at(place, lambda: formulas.compound(_name(functor), terms))


def _refuse_infix(items: Sequence[Value], signs: tuple[str, ...]) -> None:
    for index in range(1, len(items) - 1):
        if items[index] in signs and items[0] not in ("=", "!=", "-="):
            message = f"`{items[index]}` cannot stand here. A sign takes one item on each side"
            advice = ", and an order is written with `$less`." if items[index] in _SIGNS[-4:] else "."
            raise Misplaced((id(items), index), message + advice)


def _joined(connective: str, parts: tuple[Formula, ...]) -> Formula:
    if connective in _JUNCTIONS:
        return Junction(_JUNCTIONS[connective], parts)
    return reduce(lambda left, right: connected(left, connective, right), parts)


def _bare_formula(value: Value, place: _Place) -> Formula:
    if isinstance(value, bool):
        return Junction(value, ())
    if not isinstance(value, str):
        raise Misplaced(place, 'Expected an atom such as `["bird", "tweety"]`, or a formula.')
    if value in _KEYWORDS or not any(map(str.isalnum, value)):
        message = f"{shown(value)} cannot stand here. Formulas are joined by `&`, `|`, `=>` and `<=>`."
        raise Misplaced(place, message)
    return _at(place, lambda: formulas.atom(_name(value), ()))
