"""Where a statement ends, also when it is broken.

A well-formed statement ends at its full stop. A broken one must not take the next with it, nor shed
its last premise to be read as a fact. So it is cut only where the layout shows that a new statement
begins: at a line that is not indented further, when the tokens on both sides cannot belong together.

Such a cut depends on text beyond it, so the search reports how far it looked: an edit up to there
must have the statement read again. Only the `*/` of a comment is sought further on.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from gkp_grammar.lexing.tokens import CLOSING, ENDS_A_FORMULA, OPENING, WORD_KINDS, Token, Tokeniser

_ENDS_A_FORMULA = ENDS_A_FORMULA | {"!"}
_STARTS_A_FORMULA = WORD_KINDS | {"~", "?-", "unclosed_quote"}
_STARTS_A_STATEMENT = _STARTS_A_FORMULA | {"-", ":-", "(", "\\+"}

_OPERATORS = ("mod", "'mod'", "is", "not")

_BLANK_LINE = re.compile(r"(?:\n|\r(?!\n))[^\S\r\n]*[\r\n]")
_NEGATIVE_LITERAL = re.compile(r"-(?:[a-z'\"$]|[^\x00-\x7f\s])")
_INCLUDE = re.compile(r":-[ \t]*include[ \t]*\(")
_BRACKET_CLOSES_SOON = re.compile(r"[^\s%]|[^.(\[%\r\n]*[)\]]")
_LOOKS_LIKE_A_STATEMENT = re.compile(
    r"[ \t]*(?::-|[0-9.]+[ \t]*::"
    r"|(?:\w+:[ \t]*(?:[0-9.]+::)?)?[-~]?[a-z]\w*(?:\(|\.(?!\S)|[ \t]*(?::-|;|!?=)))"
)


class Extent(NamedTuple):
    end: int
    comments: list[Token]  # those inside the statement
    horizon: int  # the search looked no further than the end of the line that holds this offset


def statement_extent(tokeniser: Tokeniser, start: int) -> Extent:
    """The extent of the statement whose first token is at `start`."""
    search = _Search(tokeniser, start)
    end = search.end()
    return Extent(
        end, [comment for comment in search.comments if comment.end <= end], max(search.horizon, end)
    )


def indentation(text: str, position: int) -> int | None:
    """None if something else stands before `position` on its line."""
    start = position
    while start and text[start - 1] in " \t\u00a0":
        start -= 1
    return position - start if start == 0 or text[start - 1] in "\r\n" else None


class _Search:
    def __init__(self, tokeniser: Tokeniser, start: int) -> None:
        self._tokeniser = tokeniser
        self._text = tokeniser.text
        self._start = start
        self._margin = indentation(self._text, start) or 0
        self.comments: list[Token] = []
        self.horizon = start
        self._open_brackets: list[int] = []
        # Where the statement would end if a later line at the margin turned out to start another.
        self._cuts: list[int] = []
        self._indented_cut = -1  # the same for an indented line that cannot continue the one before
        self._neck: int | None = None  # where the premises or the goals begin
        self._neck_is_certain = False  # an arrow may also be `<` and a minus
        self._has_variable = self._has_brackets = False

    def end(self) -> int:
        tokens = self._tokeniser.tokens(self._start)
        previous = next(tokens)
        if previous.kind == "foreign_comment":
            return previous.end
        if previous.kind == "unclosed_comment":
            return self._end_of_prose(previous.end)
        if previous.kind == ".":
            return self._end_of_dots(previous.end)
        if self._finishes(previous):
            return previous.end
        self._note(previous)
        end = previous.end
        for token in tokens:
            self.horizon = token.end
            if token.kind == "comment":
                self.comments.append(token)
                continue
            if token.kind in ("foreign_comment", "unclosed_comment"):
                if self._at_margin(token) and previous.kind in _ENDS_A_FORMULA:
                    break
                end = token.end
                continue
            if self._starts_another(previous, token):
                break
            if token.kind in _STARTS_A_STATEMENT and self._at_margin(token):
                self._cuts.append(end)
            elif self._cannot_follow(previous, token) and indentation(self._text, token.start) is not None:
                self._indented_cut = end
            if self._belongs_to_another(token):
                return self._cut_at_open_bracket() or max(self._last_cut(), self._indented_cut)
            end = token.end
            if self._finishes(token):
                break
            self._note(token)
            previous = token
        else:
            self.horizon = len(self._text)
        return self._cut_at_open_bracket() or end

    def _note(self, token: Token) -> None:
        if token.kind in OPENING:
            self._open_brackets.append(token.start)
            self._has_brackets = True
        elif token.kind in CLOSING and self._open_brackets:
            self._open_brackets.pop()
        elif token.kind == "variable":
            self._has_variable = True
        elif token.kind in (":-", "?-") or (token.start == self._start and self._is_query(token)):
            if not self._neck_is_certain:
                self._neck, self._neck_is_certain = token.start, True
        elif self._neck is None and self._text.startswith(("<-", "←"), token.start):
            self._neck = token.start

    def _is_query(self, token: Token) -> bool:
        return token.text == "query" and self._text.startswith("(", token.end)

    def _finishes(self, token: Token) -> bool:
        if token.kind == "unclosed_quote":
            return token.text.rstrip().endswith(".")
        # The point in `p(a.b)` or `p(Dr. Who)` is a slip inside one statement.
        return token.kind == "." and not (
            self._open_brackets and _BRACKET_CLOSES_SOON.match(self._text, token.end)
        )

    def _at_margin(self, token: Token) -> bool:
        depth = indentation(self._text, token.start)
        return depth is not None and depth <= self._margin

    def _starts_another(self, previous: Token, token: Token) -> bool:
        """Whether the two tokens cannot follow each other, and the layout parts them."""
        if previous.kind == "unclosed_quote":
            return self._at_margin(token) and not previous.text.rstrip().endswith(",")
        if token.kind not in _STARTS_A_STATEMENT or previous.text in _OPERATORS:
            return False
        if previous.kind not in _ENDS_A_FORMULA:
            return self._is_debris(previous) and self._at_margin(token)
        if token.kind == "-":
            # Read as a subtraction, a negative fact would hide the missing full stop before it.
            negative = _NEGATIVE_LITERAL.match(self._text, token.start)
            return bool(negative) and not self._open_brackets and self._at_margin(token)
        if token.kind == ":-":
            return bool(_INCLUDE.match(self._text, token.start)) and self._at_margin(token)
        if not self._cannot_follow(previous, token):
            return False
        if self._at_margin(token):
            return not self._premises_are_at_margin()
        if self._open_brackets:
            return False
        is_fact = previous.kind == ")" and self._neck is None and not self._has_variable
        opens_statement = self._text.startswith(("(", "::"), token.end) and token.text not in (
            "not",
            "unless",
        )
        return (is_fact and opens_statement) or bool(
            _BLANK_LINE.search(self._text, previous.end, token.start)
        )

    def _cannot_follow(self, previous: Token, token: Token) -> bool:
        adjacent = previous.kind in _ENDS_A_FORMULA and token.kind in _STARTS_A_FORMULA
        is_infix = token.text in _OPERATORS[:2] or (
            token.text == "is" and not self._text.startswith("(", token.end)
        )
        return adjacent and previous.text not in _OPERATORS and not is_infix

    def _is_debris(self, token: Token) -> bool:
        """Whether a token promises no continuation, as an operator or a comma among premises would."""
        if token.kind in (",", "&", ":") and self._neck is None and not self._open_brackets:
            is_label = token.kind == ":" and not self._has_brackets
            return not self._has_variable and not is_label
        return token.kind in ("?", "@", "#", "^", "`", "\\") or not token.text.isprintable()

    def _premises_are_at_margin(self) -> bool:
        """If they are, a line that cannot follow the last may lack a comma, and must not become a fact."""
        return self._neck is not None and not self._open_brackets and self._last_cut() > self._neck

    def _last_cut(self) -> int:
        return self._cuts[-1] if self._cuts else -1

    def _belongs_to_another(self, token: Token) -> bool:
        """Whether a token that a statement has only near its start shows up on a later line."""
        if self._neck is None or max(self._last_cut(), self._indented_cut) <= self._neck:
            return False
        if token.kind == ":-":
            return self._neck_is_certain
        starts_query = self._is_query(token) and self._at_margin(token) and not self._open_brackets
        return token.kind in ("::", "?-") or starts_query

    def _cut_at_open_bracket(self) -> int | None:
        if not self._open_brackets:
            return None
        return next((cut for cut in self._cuts if cut > self._open_brackets[-1]), None)

    def _end_of_dots(self, end: int) -> int:
        while self._text.startswith(".", end):
            end += 1
        return end

    def _end_of_prose(self, end: int) -> int:
        """An unclosed comment takes the lines after it, up to one that looks like a statement."""
        position = end
        while position < len(self._text) and not _LOOKS_LIKE_A_STATEMENT.match(self._text, position + 1):
            line_start, position = position + 1, self._tokeniser.line_end(position + 1)
            if self._text[line_start:position].lstrip()[:1] not in ("", "%"):
                end = position
        self.horizon = position + 1
        return end
