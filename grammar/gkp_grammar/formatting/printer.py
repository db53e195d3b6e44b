"""Spell terms, literals and statements in GKP, so that parsing the text gives them back.

Everything is first laid out as a flat list of pieces, with an explicit stack. Variables are named
last, because an anonymous one may be written `_` only if it occurs once.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import TypeAlias, assert_never
from unicodedata import normalize

from gkp_grammar.lexing import words
from gkp_grammar.statements import (
    EQUALS,
    Include,
    Literal,
    Meaning,
    Priority,
    Query,
    Rule,
    TableOptions,
    Unless,
)
from gkp_grammar.terms import LIST, MINUS, NIL, Compound, Term, Variable, make_list

_Piece: TypeAlias = str | Variable
# Finished text, or a term with the weakest binding that it may have without brackets.
_Task: TypeAlias = str | tuple[Term, int]

_SUM, _PRODUCT, _SIGNED, _PRIMARY = range(4)
_OPERATOR_SIGNS = {functor: sign for sign, functor in words.OPERATORS.items()}
_RELATION_SIGNS = {predicate: sign for sign, predicate in words.RELATIONS.items()}
_is_bare_name = re.compile(words.NAME).fullmatch
_is_variable_name = re.compile(words.VARIABLE).fullmatch


def spell_name(name: str) -> str:
    if _is_bare_name(name) and name[0] not in words.CURLY_QUOTES:
        return name
    return _quoted(name, '"' if "\n" in name or "\r" in name or "\t" in name else "'")


def spell_term(term: Term) -> str:
    return _joined(_lay_out([(term, _SUM)]))


def spell_literal(literal: Literal) -> str:
    return _joined(_lay_out(_literal(literal)))


def spell_goals(literals: Iterable[Literal]) -> str:
    return _joined(_lay_out(_separated(map(_literal, literals), ", ")))


def spell_priority(priority: Priority) -> str:
    if priority.taxon is None:
        return str(priority.rank)
    return f"tax({spell_name(priority.taxon)}{f', {priority.rank}' if priority.rank else ''})"


def spell(meaning: Meaning) -> str:
    """A whole statement on one line, with its full stop."""
    match meaning:
        case Rule():
            return _joined(_lay_out(_rule(meaning)))
        case Query():
            return f"query({spell_goals(meaning.goals)})."
        case Include():
            options = f", [{', '.join(_table_options(meaning.options))}]" if meaning.options else ""
            return ":- include(" + _quoted(meaning.path, '"') + f"{options})."
        case _:
            assert_never(meaning)


def _table_options(options: TableOptions) -> Iterator[str]:
    if options.predicate is not None:
        yield f"as({'' if options.positive else '-'}{spell_name(options.predicate)})"
    for key, value in list(options._asdict().items())[2:]:
        if value != TableOptions._field_defaults[key]:
            term = make_list(value) if isinstance(value, tuple) else value
            yield f"{key}({str(term).lower() if isinstance(term, bool) else spell_term(term)})"


def _quoted(text: str, quote: str) -> str:
    text = text.replace("\\", "\\\\").replace(quote, "\\" + quote)
    return quote + re.sub(r"\r\n?|\n", r"\\n", text).replace("\t", "\\t") + quote


def _rule(rule: Rule) -> list[_Task]:
    tasks: list[_Task] = []
    if rule.name is not None:
        tasks.append(f"{spell_name(rule.name)}: ")
    if rule.confidence != 1:
        tasks.append(f"{float(rule.confidence)!r}::" + ("" if rule.head else " "))
    head = _separated(map(_literal, rule.head), " ; ")
    bracketed = rule.confidence != 1 and len(rule.head) == 1 and _is_infix(rule.head[0])
    tasks += ["(", *head, ")"] if bracketed and head[0] != "-(" else head
    body = _separated([*map(_literal, rule.body), *map(_exception, rule.exceptions)], ", ")
    if body:
        tasks += [" :- " if head else ":- ", *body]
    elif not head:
        tasks.append(":- 0 = 0")  # the empty clause has no spelling of its own
    if rule.role is not None:
        tasks.append(f" [role({spell_name(rule.role)})]")
    return [*tasks, "."]


def _exception(exception: Unless) -> list[_Task]:
    priority = f", {spell_priority(exception.priority)}" if exception.priority.ranked else ""
    return ["unless(", *_literal(exception.literal), priority + ")"]


def _is_infix(literal: Literal) -> bool:
    return literal.predicate in _RELATION_SIGNS and len(literal.args) == 2


def _literal(literal: Literal) -> list[_Task]:
    positive, predicate, args = literal
    if not _is_infix(literal):
        name = _quoted(predicate, '"') if predicate in words.KEYWORDS else spell_name(predicate)
        name = name if positive else "-" + name
        return [name + "(", *_arguments(args), ")"] if args else [name]
    left, right = args
    sign = "!=" if predicate == EQUALS and not positive else _RELATION_SIGNS[predicate]
    tasks: list[_Task] = [
        (left, _PRIMARY if _opens_like_negation(left) else _SUM),
        f" {sign} ",
        (right, _SUM),
    ]
    return tasks if positive or predicate == EQUALS else ["-(", *tasks, ")"]


def _opens_like_negation(term: Term) -> bool:
    while isinstance(term, Compound) and _binding(term) < _SIGNED:
        term = term.args[0]
    if not isinstance(term, Compound) or _binding(term) != _SIGNED:
        return False
    return isinstance(term.args[0], str | Compound) and _binding(term.args[0]) == _PRIMARY


def _separated(parts: Iterable[list[_Task]], separator: str) -> list[_Task]:
    return [task for part in parts for task in (separator, *part)][1:]


def _arguments(terms: Sequence[Term]) -> list[_Task]:
    return _separated(([(term, _SUM)] for term in terms), ", ")


def _binding(term: Term) -> int:
    if isinstance(term, Compound):
        if len(term.args) == 2 and term.functor in _OPERATOR_SIGNS:
            return _SUM if _OPERATOR_SIGNS[term.functor] in "+-" else _PRODUCT
        return _SIGNED if term.functor == MINUS and len(term.args) == 1 else _PRIMARY
    return _SIGNED if isinstance(term, int | float) and repr(term)[0] == "-" else _PRIMARY


def _compound(term: Compound) -> list[_Task]:
    binding = _binding(term)
    if binding < _SIGNED:
        return [(term.args[0], binding), f" {_OPERATOR_SIGNS[term.functor]} ", (term.args[1], binding + 1)]
    if binding == _SIGNED:
        (operand,) = term.args
        # `-3` is a number, so the minus of 3 needs brackets.
        return (
            ["-(", (operand, _SUM), ")"] if isinstance(operand, int | float) else ["-", (operand, _PRIMARY)]
        )
    items: list[Term] = []
    tail: Term = term
    while isinstance(tail, Compound) and tail.functor == LIST and len(tail.args) == 2:
        item, tail = tail.args
        items.append(item)
    if not items:
        return [spell_name(term.functor) + "(", *_arguments(term.args), ")"]
    closing: list[_Task] = ["]"] if tail == NIL else ["|", (tail, _SUM), "]"]
    return ["[", *_arguments(items), *closing]


def _lay_out(tasks: list[_Task]) -> list[_Piece]:
    pieces: list[_Piece] = []
    stack = tasks[::-1]
    while stack:
        task = stack.pop()
        if isinstance(task, str):
            pieces.append(task)
            continue
        term, weakest = task
        if isinstance(term, str):
            pieces.append("[]" if term == NIL else spell_name(term))
        elif isinstance(term, Variable):
            pieces.append(term)
        elif weakest > _SUM and _binding(term) < weakest:
            stack += [")", (term, _SUM), "("]
        elif isinstance(term, Compound):
            stack += reversed(_compound(term))
        else:
            pieces.append(repr(term))
    return pieces


def _joined(pieces: list[_Piece]) -> str:
    variables = [piece for piece in pieces if isinstance(piece, Variable)]
    names = _variable_names(Counter(variables)) if variables else {}
    return "".join([piece if isinstance(piece, str) else names[piece] for piece in pieces])


def _variable_names(occurrences: Counter[Variable]) -> dict[Variable, str]:
    """Variables from other notations, or renamed apart by the reasoner, may need a new name."""
    taken = {variable.name for variable in occurrences}
    names = {}
    for variable, times in occurrences.items():
        name = variable.name
        if variable.anonymous and times == 1:
            name = "_"
        elif name == "_" or not _is_variable_name(name) or normalize("NFC", name) != name:
            stem = re.sub(r"[^A-Za-z0-9_]", "", name).lstrip("_")
            stem = stem[0].upper() + stem[1:] if stem[:1].isalpha() else f"_G{stem}"
            candidates = (f"{stem}_{number}" if number else stem for number in count())
            name = next(candidate for candidate in candidates if candidate not in taken)
            taken.add(name)
        names[variable] = name
    return names
