"""Recognise habits from Prolog and ProbLog in the tokens of a statement.

Each habit is a function that looks at one position. A fix is offered only where it says in GKP what
the author said in the other language.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise

from gkp_grammar.formatting.printer import spell_name
from gkp_grammar.lexing import words
from gkp_grammar.lexing.token_list import TokenList, shown
from gkp_grammar.lexing.tokens import ENDS_A_FORMULA, Token
from gkp_grammar.statements import Fix, Problem, Replacement, Span

_SIGNS = {
    **dict.fromkeys(("\\=", "\\==", "=\\="), ("prolog-inequality", "!=")),
    **dict.fromkeys(("==", "=:="), ("prolog-equality", "=")),
    "<=": ("less-or-equal", "=<"),
    "is": ("prolog-is", "="),
}
_SIGN_NOTES = {
    "prolog-inequality": " It tells numbers apart, but two names differ only if a statement says so.",
    "prolog-is": " Arithmetic is evaluated wherever it stands.",
}
_NEEDLESS_DIRECTIVES = frozenset(
    {
        "discontiguous",
        "dynamic",
        "module",
        "multifile",
        "set_prolog_flag",
        "style_check",
        "table",
        "use_module",
    }
)
_LOADING_DIRECTIVES = frozenset({"consult", "ensure_loaded", "initialization"})


def habits_in(tokens: TokenList) -> Iterator[Problem]:
    """In the order of the text."""
    for index in range(len(tokens)):
        for habit in _HABITS:
            if problem := habit(tokens, index):
                yield problem
                break


def rewrite(span: Span, text: str, title: str = "") -> Fix:
    return Fix(title or f"Write {text}", (Replacement(span, text),))


def _between(first: Token, last: Token) -> Span:
    return Span(first.start, last.end)


def _foreign_comment(tokens: TokenList, index: int) -> Problem | None:
    token = tokens[index]
    if token.kind != "foreign_comment":
        return None
    mark = token.text[: len(token.text) - len(token.text.lstrip(token.text[0]))]
    span = Span(token.start, token.start + len(mark))
    fix = rewrite(span, "%", "Start the comment with %")
    return Problem(span, f"A comment starts with `%`, not with `{mark[:2]}`.", "foreign-comment", fix)


def _confidence(tokens: TokenList, index: int) -> Problem | None:
    if index != (2 if tokens[1].kind == ":" else 0):
        return None
    kinds = [tokens[index + ahead].kind for ahead in range(4)]
    first, second, third = tokens[index], tokens[index + 1], tokens[index + 2]
    span = _between(first, third)
    if kinds == ["number", ",", "number", "::"] and (first.text + third.text).isdigit():
        fix = rewrite(span, f"{first.text}.{third.text}")
        return Problem(span, "A confidence takes a decimal point, not a comma.", "decimal-comma", fix)
    if kinds == ["number", "/", "number", "::"]:
        message = "A confidence is one decimal number, not a fraction."
        value = float(first.text) / float(third.text) if float(third.text) else 2
        return Problem(span, message, "fraction-confidence", _decimal_fix(span, value))
    if kinds[:3] == ["-", "number", "::"]:
        message = "A confidence cannot be negative. For evidence against, negate the literal: `0.3::-p`."
        return Problem(_between(first, second), message, "confidence-range")
    if kinds[:3] == ["number", "%", "::"]:
        span = _between(first, second)
        message = "A confidence is a number from 0 to 1, not a percentage."
        return Problem(span, message, "percent-confidence", _decimal_fix(span, float(first.text) / 100))
    return None


def _decimal_fix(span: Span, value: float) -> Fix | None:
    return rewrite(span, repr(float(f"{value:.15g}"))) if value <= 1 else None


def _annotated_disjunction(tokens: TokenList, index: int) -> Problem | None:
    if tokens[index - 1].kind not in (";", "|") or not tokens.in_head(index):
        return None
    ahead = 3 if tokens[index + 1].kind == "/" else 1
    if tokens[index + ahead].kind != "::":
        return None
    message = (
        "There are no annotated disjunctions: a confidence belongs to a whole statement. "
        "Write one statement for each alternative; they are then independent, not exclusive."
    )
    return Problem(_between(tokens[index], tokens[index + ahead]), message, "annotated-disjunction")


def _prolog_query(tokens: TokenList, index: int) -> Problem | None:
    token = tokens[index]
    if index or token.kind != "?-":
        return None
    last = tokens[tokens.last]
    opening = Replacement(Span(token.start, tokens[1].start), "query(")
    closing = Replacement(Span(last.end, last.end), ")" if last != tokens[len(tokens) - 1] else ").")
    simple = last != token and not tokens.has_comments
    fix = Fix("Write query(...)", (opening, closing)) if simple else None
    return Problem(token.span, "A question is written `query(goal).`, not with `?-`.", "prolog-query", fix)


def _directive(tokens: TokenList, index: int) -> Problem | None:
    name = tokens[1]
    if index or tokens[0].kind != ":-" or name.text not in _NEEDLESS_DIRECTIVES | _LOADING_DIRECTIVES:
        return None
    # `:- table(X), chair(X).` is an honest constraint.
    is_call = tokens[2].kind == "(" and tokens.end_of_formula(1) == tokens.last
    if not is_call and tokens[2].kind not in ("name", "quoted", "["):
        return None
    kinds = {token.kind for token in tokens.items}
    if is_call and ("variable" in kinds or (name.text in ("table", "module") and not kinds & {"/", "["})):
        return None
    needless = name.text in _NEEDLESS_DIRECTIVES and (
        name.text != "use_module" or tokens[3].text == "library"
    )
    advice = "It is not needed." if needless else 'To load a file, write `:- include("file.gkp").`'
    fix = rewrite(Span(0, len(tokens.text)), "", "Remove the directive") if needless else None
    message = f"`:- {name.text}` is a Prolog directive, which GKP does not have. {advice}"
    return Problem(_between(tokens[0], name), message, "prolog-directive", fix)


def _negation_as_failure(tokens: TokenList, index: int) -> Problem | None:
    token, following = tokens[index], tokens[index + 1]
    spelled_out = token.text == "not" and following.kind in ("name", "quoted", "variable", "(", "-", "~")
    if token.kind != "\\+" and not (spelled_out and tokens.opens_literal(index)):
        return None
    message = (
        f"GKP has no `{token.text}`. Write `unless(p)` for “p has no support”, "
        "or `-p` for “there is evidence against p”."
    )
    return Problem(token.span, message, "negation-as-failure", _unless_fix(tokens, index))


def _unless_fix(tokens: TokenList, index: int) -> Fix | None:
    if tokens.depths[index] or tokens.in_head(index) or tokens.has_comments or tokens[index - 1].kind == "-":
        return None
    first, last = index + 1, tokens.end_of_formula(index + 1)
    span = _between(tokens[index], tokens[last])
    if tokens[first].kind == "(" and tokens[last].kind == ")":
        first, last = first + 1, last - 1
    name = first + (tokens[first].kind in ("-", "~"))
    arguments = range(name + 1, last + 1)
    one_atom = tokens[name].kind in ("name", "quoted") and tokens[name].text != "not" and name <= last
    if not one_atom or any(tokens.depths[inner] <= tokens.depths[name] for inner in arguments[1:-1]):
        return None
    if arguments and (tokens[name + 1].kind, tokens[last].kind) != ("(", ")"):
        return None
    return rewrite(span, f"unless({tokens.text[tokens[first].start : tokens[last].end]})", "Use unless(...)")


def _arrow(tokens: TokenList, index: int) -> Problem | None:
    token, following = tokens[index], tokens[index + 1]
    if (
        tokens.depths[index]
        or tokens.neck is not None
        or tokens[index - 1].kind not in ("name", "quoted", ")")
    ):
        return None
    joined = token.kind + following.kind if token.end == following.start else ""
    if token.kind == "=>" or token.text in ("→", "⇒") or joined == "->":
        span = _between(token, following) if joined == "->" else token.span
        return Problem(span, "A rule is written with its conclusion first: `head :- body.`", "arrow-rule")
    if joined == "<-":
        span, following = _between(token, following), tokens[index + 2]
    elif token.text in ("←", "⇐", "<="):
        span = token.span
    else:
        return None
    if following.kind not in ("name", "quoted", "-", "~", "\\+") and (
        joined != "<-" or following.kind == "number"
    ):
        return None
    note = " GK reads `a <- b` as the comparison `a < -b`." if joined == "<-" else ""
    return Problem(
        span, f"A rule is written with `:-`, not with an arrow.{note}", "arrow-rule", rewrite(span, ":-")
    )


def _foreign_sign(tokens: TokenList, index: int) -> Problem | None:
    token, previous = tokens[index], tokens[index - 1]
    if token.text not in _SIGNS or previous.kind not in ENDS_A_FORMULA or previous.text == "mod":
        return None
    code, sign = _SIGNS[token.text]
    # `Tweety is small.` is prose, and an equality is not what it means.
    is_goal = bool(tokens.depths[index]) or not tokens.in_head(index)
    safe = token.text != "is" or (is_goal and previous.kind in ("variable", "number"))
    message = f"GKP has no `{token.text}`: write `{sign}`.{_SIGN_NOTES.get(code, '')}"
    return Problem(token.span, message, code, rewrite(token.span, sign) if safe else None)


def _cut(tokens: TokenList, index: int) -> Problem | None:
    if tokens[index].kind != "!":
        return None
    if tokens[index + 1].kind in ("name", "quoted", "("):
        return Problem(tokens[index].span, "Negation is written `-p`, not `!p`.")
    message = "GKP has no cut: every rule that applies contributes. Write an exception with `unless(...)`."
    return Problem(tokens[index].span, message, "prolog-cut")


def _body_disjunction(tokens: TokenList, index: int) -> Problem | None:
    token = tokens[index]
    if token.kind not in (";", "|") or tokens.neck is None or tokens.in_head(index):
        return None
    if token.kind == "|" and tokens.depths[index]:
        return None
    message = f"`{token.kind}` separates conclusions, not premises. Write one rule for each alternative."
    return Problem(token.span, message, "body-disjunction", _split_fix(tokens, tokens.neck))


def _split_fix(tokens: TokenList, neck: int) -> Fix | None:
    """Not for an uncertain or named rule: its copies would count twice, or share the name."""
    outer = [index for index, depth in enumerate(tokens.depths) if not depth]
    cuts = [index for index in outer if index > neck and tokens[index].kind in (";", "|")]
    bounds = [neck, *cuts, len(tokens) - 1]
    unsafe = any(tokens[index].kind in ("::", ":", "[", ">", "!") for index in outer if index < neck) or any(
        (a.kind, b.kind) in (("-", ">"), (")", "["), ("name", "[")) for a, b in pairwise(tokens.items)
    )
    if not cuts or unsafe or tokens.has_comments or tokens[bounds[-1]].kind != ".":
        return None
    if any(end - start < 2 for start, end in pairwise(bounds)):
        return None
    head = tokens.text[: tokens[neck].end]
    rules = [f"{head} {tokens.text[tokens[a + 1].start : tokens[b - 1].end]}." for a, b in pairwise(bounds)]
    return rewrite(Span(0, len(tokens.text)), "\n".join(rules), "Write one rule for each alternative")


def _curly_quotes(tokens: TokenList, index: int) -> Problem | None:
    token = tokens[index]
    if token.kind != "name" or token.text[0] not in words.CURLY_QUOTES:
        return None
    message = "Typographic quotes do not quote a name. Use straight quotes."
    closers = words.CURLY_QUOTES[token.text[0]]
    for end in range(token.start + 2, min(len(tokens.text), token.start + 500) + 1):
        if tokens.text[end - 1] in "\r\n":
            break
        if tokens.text[end - 1] in closers and not tokens.text[end : end + 1].isalnum():
            span, name = Span(token.start, end), tokens.text[token.start + 1 : end - 1]
            spelled = spell_name(name)
            quoted = f"'{name}'" if spelled == name else spelled
            return Problem(span, message, "curly-quotes", rewrite(span, quoted, "Use straight quotes"))
    return Problem(token.span, message, "curly-quotes")


def _typographic_sign(tokens: TokenList, index: int) -> Problem | None:
    token = tokens[index]
    if token.kind not in ("name", "variable") or token.text.isascii():
        return None
    for offset, character in enumerate(token.text, token.start):
        sign = words.TYPOGRAPHIC_SIGNS.get(character)
        # Inside a word, a dash may well be meant as part of the name.
        if sign and (offset == token.start or character not in "–—"):
            span = Span(offset, offset + 1)
            message = f"`{character}` counts as a letter, not as a sign. Write `{sign}`, or quote the name."
            return Problem(span, message, "typographic-sign", rewrite(span, sign))
    return None


def _capitalised(tokens: TokenList, index: int) -> Problem | None:
    token = tokens[index]
    if token.kind != "variable" or tokens[index + 1].kind != "(":
        return None
    return capitalised(token.span, token.text)


def capitalised(span: Span, word: str) -> Problem:
    """The problem of a variable where a predicate or a function must stand."""
    if word[0] == "_":
        return Problem(span, "A variable cannot stand for a predicate or a function.")
    lowered = word.lower() if word.isupper() else word[0].lower() + word[1:]
    message = (
        f"{shown(word)} starts with a capital, so it is a variable and cannot be a predicate or function."
    )
    # A single letter was most likely meant as a variable.
    return Problem(span, message, "capitalised-predicate", rewrite(span, lowered) if len(word) > 1 else None)


_HABITS: tuple[Callable[[TokenList, int], Problem | None], ...] = (
    _foreign_comment,
    _confidence,
    _annotated_disjunction,
    _prolog_query,
    _directive,
    _negation_as_failure,
    _arrow,
    _foreign_sign,
    _cut,
    _body_disjunction,
    _curly_quotes,
    _typographic_sign,
    _capitalised,
)
