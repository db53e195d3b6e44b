"""Where the parts of a statement stand in its text. All spans count from the statement's start.

An outline needs the grammar, which makes it about twenty times as dear as reading a flat fact. In a
large knowledge base, pick statements by their meaning first and outline only those.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import Literal as OneOf
from typing import NamedTuple, TypeAlias

from gkp_grammar.lexing import words
from gkp_grammar.parsing.lowering import Refusal, head_and_body, is_call, meaning_of, parts_of, unsigned
from gkp_grammar.parsing.syntax_tree import Node, Stuck, syntax_tree
from gkp_grammar.statements import Include, Literal, Query, Span, Statement

Place: TypeAlias = OneOf["head", "body", "exception", "goal"]
SymbolKind: TypeAlias = OneOf[
    "predicate", "functor", "constant", "variable", "number", "operator", "keyword", "taxon", "annotation"
]


class LiteralOutline(NamedTuple):
    place: Place
    literal: Literal
    span: Span  # with its sign and brackets
    predicate: Span  # the name, or the operator of a comparison
    unless: Span | None = None  # the whole `unless(...)` of an exception
    priority: Span | None = None


class Symbol(NamedTuple):
    """One word or operator. Its span includes any quotes, and its name does not."""

    kind: SymbolKind
    name: str
    span: Span
    arity: int = 0
    literal: LiteralOutline | None = None


class Outline(NamedTuple):
    """Literals and symbols are in the order of the text."""

    literals: tuple[LiteralOutline, ...] = ()
    symbols: tuple[Symbol, ...] = ()
    confidence: Span | None = None  # the number that counts, in the prefix or in an annotation
    name: Span | None = None
    annotations: Span | None = None  # with the square brackets
    include_path: Span | None = None  # with its quotes

    def literal_at(self, offset: int) -> LiteralOutline | None:
        return next((found for found in self.literals if found.span.start <= offset <= found.span.end), None)


def outline(statement: Statement) -> Outline:
    """Empty for a broken statement, and for one whose text is in another notation."""
    return Outline() if statement.meaning is None else _outline(statement.text)


@lru_cache(maxsize=2048)
def _outline(text: str) -> Outline:
    try:
        tree = syntax_tree(text)
        meaning = meaning_of(tree)
    except (Stuck, Refusal):
        return Outline()
    head, body = head_and_body(tree)
    if isinstance(meaning, Include):
        return Outline(symbols=(_keyword(body[0]),), include_path=body[0].children[0].span)

    symbols: list[Symbol] = []
    if isinstance(meaning, Query):
        if is_call(head[0], "query"):
            symbols.append(_keyword(head[0]))
            head = head[0].children
        placed = [_placed("goal", *pair) for pair in zip(head, meaning.goals, strict=True)]
    else:
        placed = [_placed("head", *pair) for pair in zip(head, meaning.head, strict=True)]
        premises, exceptions = iter(meaning.body), iter(meaning.exceptions)
        for node in body:
            if is_call(node, "unless"):
                placed.append(_placed_exception(node, next(exceptions).literal))
                symbols += _exception_symbols(node)
            else:
                placed.append(_placed("body", node, next(premises)))
    for found, atom in placed:
        symbols += _atom_symbols(atom, found)
    symbols += [Symbol("annotation", _name(node), node.word_span) for node in parts_of(tree, "annotations")]

    annotations = tree.child("annotations")
    return Outline(
        literals=tuple(sorted((found for found, _ in placed), key=lambda found: found.span)),
        symbols=tuple(sorted(symbols, key=lambda symbol: symbol.span)),
        confidence=_value_span(tree, "confidence", tree.child("confidence")),
        name=_value_span(tree, "name", tree.child("label")),
        annotations=annotations.span if annotations else None,
    )


def _name(node: Node) -> str:
    return words.read_name(node.word)


def _keyword(node: Node) -> Symbol:
    return Symbol("keyword", _name(node), node.word_span, len(node.children))


def _value_span(tree: Node, key: str, prefix: Node | None) -> Span | None:
    annotated = (
        value for node in parts_of(tree, "annotations") if _name(node) == key for value in node.children
    )
    value = next(annotated, prefix)
    return value.word_span if value else None


def _placed(place: Place, node: Node, literal: Literal) -> tuple[LiteralOutline, Node]:
    _, atom = unsigned(node)
    return LiteralOutline(place, literal, node.span, atom.word_span), atom


def _placed_exception(call: Node, literal: Literal) -> tuple[LiteralOutline, Node]:
    found, atom = _placed("exception", call.children[0], literal)
    priority = call.children[1].span if len(call.children) == 2 else None
    return found._replace(unless=call.span, priority=priority), atom


def _exception_symbols(call: Node) -> Iterator[Symbol]:
    yield _keyword(call)
    for priority in call.children[1:]:
        for node in priority.walk():
            kind: SymbolKind = "number" if node.kind == "number" else "taxon"
            yield _keyword(node) if node.kind == "call" else Symbol(kind, _name(node), node.word_span)


_SYMBOL_KINDS: dict[str, SymbolKind] = {
    "name": "constant",
    "call": "functor",
    "variable": "variable",
    "number": "number",
    "operation": "operator",
    "comparison": "operator",
    "minus": "operator",
}


def _atom_symbols(atom: Node, literal: LiteralOutline) -> Iterator[Symbol]:
    for node in atom.walk():
        kind, name = _SYMBOL_KINDS.get(node.kind), _name(node)
        if node is atom and kind != "operator":
            kind, name = "predicate", literal.literal.predicate
        elif kind == "constant" and (variable := words.quoted_variable(name)):
            kind, name = "variable", variable
        if kind:
            yield Symbol(kind, name, node.word_span, len(node.children), literal)
