"""Run gkp.lark over one statement, giving a tree of nodes that know their spans.

The nodes are made as the LALR parser reduces, so no depth of nesting can overflow the stack. lark is
imported on first use: a file of plain statements never pays for it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from gkp_grammar.statements import Span

if TYPE_CHECKING:
    from lark import Lark, Token

GRAMMAR_FILE = Path(__file__).parents[1] / "gkp.lark"


class Node(NamedTuple):
    """`kind` is a rule or alias of the grammar. `word` is its first token, such as a name or an operator."""

    kind: str
    span: Span
    word: str
    word_start: int
    children: tuple[Node, ...]

    @property
    def word_span(self) -> Span:
        return Span(self.word_start, self.word_start + len(self.word))

    def child(self, kind: str) -> Node | None:
        return next((child for child in self.children if child.kind == kind), None)

    def walk(self) -> Iterator[Node]:
        """This node and all below it, in the order in which they start."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack += reversed(node.children)


class Stuck(Exception):
    """The grammar cannot go on at `offset`, which is the length of the text if that ended too early."""

    def __init__(self, offset: int) -> None:
        self.offset = offset


def syntax_tree(text: str) -> Node:
    """Raises Stuck if the text is not one statement."""
    from lark import UnexpectedInput, UnexpectedToken

    try:
        tree: object = _parser().parse(text)
    except UnexpectedInput as error:
        at_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
        raise Stuck(len(text) if at_end else error.pos_in_stream or 0) from None
    assert isinstance(tree, Node)
    return tree


def _node(kind: str, parts: list[Node | Token]) -> Node:
    first, last = parts[0], parts[-1]
    start = first.span.start if isinstance(first, Node) else first.start_pos or 0
    end = last.span.end if isinstance(last, Node) else last.end_pos or 0
    children = tuple([part for part in parts if isinstance(part, Node)])
    for part in parts:
        if not isinstance(part, Node):
            return Node(kind, Span(start, end), part.value, part.start_pos or 0, children)
    return Node(kind, Span(start, end), "", start, children)


class _NodeMaker:
    """lark asks this for a callback by the name of each rule. Helper rules and terminals get none."""

    def __getattr__(self, kind: str) -> Callable[[list[Node | Token]], Node]:
        if kind.startswith("_") or kind.isupper():
            raise AttributeError(kind)
        return partial(_node, kind)


@cache
def _parser() -> Lark:
    from lark import Lark

    return Lark(
        GRAMMAR_FILE.read_text(encoding="utf-8"),
        start="statement",
        parser="lalr",
        lexer="basic",
        keep_all_tokens=True,
        transformer=_NodeMaker(),
    )
