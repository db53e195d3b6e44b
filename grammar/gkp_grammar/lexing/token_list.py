"""The tokens of one statement, with what can be told about their places without parsing."""

from __future__ import annotations

from gkp_grammar.lexing.tokens import CLOSING, OPENING, Token, Tokeniser

_BEFORE_A_LITERAL = frozenset({"", ":-", "?-", ",", ";", "|", "::", ":"})


class TokenList:
    """Comments are left out. An index out of range gives an empty token, so patterns need no bounds."""

    def __init__(self, text: str) -> None:
        everything = list(Tokeniser(text).tokens())
        self.text = text
        self.items = [token for token in everything if token.kind != "comment"]
        self.has_comments = len(everything) > len(self.items)
        self.depths: list[int] = []  # a bracket counts as outside itself
        self.enclosing: list[int] = []  # the index of the bracket open before each token, or -1
        self.neck: int | None = None  # the index of the first `:-`
        opened: list[int] = []
        for index, token in enumerate(self.items):
            self.enclosing.append(opened[-1] if opened else -1)
            if token.kind in CLOSING and opened:
                opened.pop()
            self.depths.append(len(opened))
            if token.kind in OPENING:
                opened.append(index)
            elif token.kind == ":-" and self.neck is None:
                self.neck = index
        self.unclosed = opened[-1] if opened else -1
        self.last = len(self.items) - 1 - (self[len(self.items) - 1].kind == ".")  # before the full stop

    def __len__(self) -> int:
        return len(self.items)

    def __getitem__(self, index: int) -> Token:
        if 0 <= index < len(self.items):
            return self.items[index]
        edge = 0 if index < 0 else len(self.text)
        return Token("", "", edge, edge)

    def in_head(self, index: int) -> bool:
        return self.neck is None or index < self.neck

    def opens_literal(self, index: int) -> bool:
        """Whether a literal, rather than an argument, starts at this token or at a sign before it."""
        bracket = self.enclosing[index]
        owner = self[bracket - 1]
        holds_literals = owner.text in ("query", "unless") or owner.kind in _BEFORE_A_LITERAL
        if bracket >= 0 and (self[bracket].kind != "(" or self.depths[bracket] or not holds_literals):
            return False
        return self[index - 1 - (self[index - 1].kind in ("-", "~"))].kind in _BEFORE_A_LITERAL | {"("}

    def end_of_formula(self, start: int) -> int:
        """The index of the last token before the next separator outside all brackets."""
        ends = (i for i in range(start, len(self)) if not self.depths[i] and self[i].kind in (",", ";", "."))
        return next(ends, len(self)) - 1


def with_plain_neck(text: str) -> str:
    """With `:-` in place of ProbLog's arrow `<-`, which has the same length."""
    if "<-" in text and (tokens := TokenList(text)).neck is None:
        for token, depth in zip(tokens.items, tokens.depths, strict=True):
            if not depth and text.startswith("<-", token.start):
                return f"{text[: token.start]}:-{text[token.start + 2 :]}"
    return text


def on_one_line(text: str) -> str:
    """A statement without its comments, and with one space wherever it has any between its tokens."""
    tokens = TokenList(text)
    spaced = (
        f" {token.text}" if 0 < tokens[at - 1].end < token.start else token.text
        for at, token in enumerate(tokens.items)
    )
    return "".join(spaced)


def shown(text: str) -> str:
    """A piece of the author's text as code in a message: short, on one line, nothing invisible."""
    if len(text) == 1 and not text.isprintable():
        return f"character U+{ord(text):04X}"
    visible = "".join(character if character.isprintable() else " " for character in text[:30])
    return "a backquote" if "`" in visible else f"`{visible}{'...' if len(text) > 30 else ''}`"
