"""From a statement's syntax tree to its meaning.

The grammar lets any formula stand anywhere. Here each place gets what it needs: a literal in a head,
a body or a query, a term in an argument, a priority in `unless`. Anything else is refused, with the
span of the offending part.
"""

from __future__ import annotations

from itertools import count

from gkp_grammar.diagnosing.prolog_habits import capitalised
from gkp_grammar.lexing import words
from gkp_grammar.limits import MAX_TERM_DEPTH
from gkp_grammar.parsing.syntax_tree import Node
from gkp_grammar.statements import (
    EQUALS,
    Fix,
    Include,
    Literal,
    Meaning,
    Priority,
    Problem,
    Query,
    Replacement,
    Rule,
    Span,
    Unless,
)
from gkp_grammar.tables.options import BadOption, table_options
from gkp_grammar.terms import ANONYMOUS_PREFIX, MINUS, NIL, Compound, Term, Variable, make_list

_QUESTION_ROLES = ("question", "conjecture")
_NO_CONDITIONING = (
    "GKP does not condition on `evidence(...)`. State the observation as a fact, `p.` or `-p.`: it adds "
    "support, but does not make its causes more likely. A predicate of your own needs another name."
)
_MISPLACED = {
    "query": "A query is a statement of its own: `query(goal).`",
    "include": 'An include is a statement of its own: `:- include("file.gkp").`',
    "$block": "An exception is written as a premise: `unless(literal, priority)`.",
    "unless": "`unless(...)` can only be a premise of a rule, and cannot be negated or nested.",
}


class Refusal(Exception):
    def __init__(self, span: Span, message: str, code: str = "syntax", fix: Fix | None = None) -> None:
        self.problem = Problem(span, message, code, fix)


def meaning_of(statement: Node) -> Meaning:
    """Raises Refusal."""
    reader = _Reader()
    head, body = head_and_body(statement)
    if len(statement.children) == 1 and len(head + body) == 1:
        (only,) = head + body
        if head and is_call(only, "query") and only.children:
            return Query(tuple(map(reader.literal, only.children)))
        if body and is_call(only, "include"):
            return _include(only)
    name, confidence, role = _annotations(statement)
    rule = Rule(
        tuple(map(reader.literal, head)),
        tuple(reader.literal(node) for node in body if not is_call(node, "unless")),
        tuple(reader.exception(node) for node in body if is_call(node, "unless")),
        confidence,
        name,
        role,
    )
    if role not in _QUESTION_ROLES:
        return rule
    if len(head) != 1 or body:
        raise Refusal(statement.span, f"Only a single literal can have the role `{role}`. Use `query(...)`.")
    return Query(rule.head)


def parts_of(statement: Node, kind: str) -> tuple[Node, ...]:
    """The formulas of the head, the body or the annotations."""
    node = statement.child(kind)
    return node.children if node else ()


def head_and_body(statement: Node) -> tuple[tuple[Node, ...], tuple[Node, ...]]:
    """GK's own form of an exception, `$block(2, $not(p))` in a head, is moved to the body as `unless`."""
    head, body = [], list(parts_of(statement, "body"))
    for node in parts_of(statement, "head"):
        if node.word != "$block" or len(node.children) != 2:
            head.append(node)
            continue
        priority, literal = node.children
        if is_call(literal, "$not") and len(literal.children) == 1:
            literal = literal._replace(kind="negation")
        body.append(node._replace(word="unless", children=(literal, priority)))
    return tuple(head), tuple(body)


def keyword_of(node: Node) -> str | None:
    """The name of a call or a constant, unless double quotes keep it from being a keyword."""
    return words.unquote(node.word) if node.kind in ("name", "call") and node.word[0] != '"' else None


def is_call(node: Node, keyword: str) -> bool:
    return node.kind == "call" and keyword_of(node) == keyword


def unsigned(node: Node) -> tuple[bool, Node]:
    """Whether a literal's signs leave it positive, and its atom without them and without brackets."""
    positive = True
    while True:
        if node.kind in ("group", "minus", "negation"):
            positive ^= node.kind != "group"
            (node,) = node.children
        elif node.kind == "operation" and _leading_negation(node):
            positive, node = not positive, _without_leading_minus(node)
        else:
            return positive, node


def _leading_negation(node: Node) -> Node | None:
    """The minus that opens a formula, if it reads as negation: `-a` does, `-X` and `-3` do not."""
    while node.kind in ("operation", "comparison"):
        node = node.children[0]
    if node.kind != "minus":
        return None
    (operand,) = node.children
    while operand.kind == "group":
        (operand,) = operand.children
    return node if operand.kind in ("name", "call", "list") else None


def _without_leading_minus(node: Node) -> Node:
    """`-well-known(x)` denies `well-known(x)`, which is an atom with the predicate `$difference`."""
    spine = []
    while node.kind == "operation":
        spine.append(node)
        node = node.children[0]
    (node,) = node.children
    for parent in reversed(spine):
        node = parent._replace(children=(node, parent.children[1]))
    return node


def _number(node: Node) -> int | float:
    try:
        return words.read_number(node.word)
    except ValueError as error:
        raise Refusal(node.word_span, str(error), "too-large") from None


def _include(call: Node) -> Include:
    if len(call.children) not in (1, 2) or call.children[0].kind != "name":
        raise Refusal(call.span, 'An include names one file, in quotes: `:- include("file.gkp").`')
    try:
        options = table_options(call.children[1]) if len(call.children) == 2 else None
    except BadOption as error:
        raise Refusal(error.span, error.message) from None
    return Include(words.read_name(call.children[0].word), options)


def _annotations(statement: Node) -> tuple[str | None, float, str | None]:
    """Name, confidence and role. As in GK, the first annotation of a kind wins, also over a prefix."""
    values: dict[str, Node] = {}
    for node in parts_of(statement, "annotations"):
        if node.kind not in ("name", "call"):
            raise Refusal(node.span, "An annotation looks like `role(assumption)` or `confidence(0.9)`.")
        key = words.read_name(node.word)
        if key in ("role", "confidence") or (key == "name" and node.children):
            kinds = ("number",) if key == "confidence" else ("name", "number")
            if len(node.children) != 1 or node.children[0].kind not in kinds:
                raise Refusal(node.span, f"The annotation `{key}` takes one {kinds[0]}.")
            values.setdefault(key, node.children[0])
    prefix = statement.child("confidence")
    confidence = _confidence(prefix) if prefix else 1.0
    if "confidence" in values:
        confidence = _confidence(values["confidence"])
    name, role = values.get("name") or statement.child("label"), values.get("role")
    return (
        words.read_name(name.word) if name else None,
        confidence,
        words.read_name(role.word) if role else None,
    )


def _confidence(node: Node) -> float:
    value = _number(node)
    if value <= 1:
        return float(value)
    if not 2 <= value <= 100:
        raise Refusal(node.word_span, "A confidence is a number from 0 to 1.", "confidence-range")
    if node.kind == "number" and value == int(value):
        return value / 100  # GK reads an annotation as it reads `@confidence` in JSON
    decimal = f"{value / 100:.12g}" if value < 100 else "1.0"
    fix = Fix(f"Write {decimal}", (Replacement(node.word_span, decimal),))
    message = f"A confidence is a number from 0 to 1, not a percentage. Write `{decimal}`."
    raise Refusal(node.word_span, message, "percent-confidence", fix)


def _priority(node: Node) -> Priority:
    kinds = [child.kind for child in node.children]
    if keyword_of(node) in ("tax", "$") and kinds in (["name"], ["name", "number"]):
        rank = _rank(node.children[1]) if len(kinds) == 2 else 0
        return Priority(rank, words.read_name(node.children[0].word))
    return Priority(_rank(node))


def _rank(node: Node) -> int:
    if node.kind != "number" or not node.word.isdigit():
        raise Refusal(node.span, "A priority is a whole number from 0, `tax(class)` or `tax(class, 2)`.")
    return int(_number(node))


class _Reader:
    """Reads the literals of one statement, numbering its anonymous variables."""

    def __init__(self) -> None:
        self._anonymous = count(1)

    def exception(self, call: Node) -> Unless:
        if len(call.children) not in (1, 2):
            message = "`unless` takes one literal and an optional priority: `unless(-flies(X), 2)`."
            raise Refusal(call.span, message)
        return Unless(self.literal(call.children[0], excepted=True), *map(_priority, call.children[1:]))

    def literal(self, node: Node, *, excepted: bool = False) -> Literal:
        positive, atom = unsigned(node)
        _check_atom(atom, bare=positive and not excepted)
        predicate = words.read_name(atom.word)
        if atom.kind == "operation":
            predicate = words.OPERATORS[predicate]
        elif atom.kind == "comparison":
            predicate = words.RELATIONS.get(predicate, predicate)
        # GK reads a sign inside the quotes as negation: '-p'(a) is -p(a).
        while len(predicate) > 1 and predicate[0] in "-~":
            positive, predicate = not positive, predicate[1:]
        if predicate == "!=" and len(atom.children) == 2:
            positive, predicate = not positive, EQUALS
        return Literal(positive, predicate, tuple(map(self._term, atom.children)))

    def _term(self, root: Node) -> Term:
        done: list[Term] = []
        stack = [(root, False)]
        while stack:
            node, entered = stack.pop()
            if node.children and not entered:
                stack.append((node, True))
                stack += [(child, False) for child in reversed(node.children)]
                continue
            first = len(done) - len(node.children)
            term = self._combine(node, done[first:])
            if isinstance(term, Compound) and term.depth > MAX_TERM_DEPTH:
                message = f"This term is nested deeper than the limit of {MAX_TERM_DEPTH:,} levels."
                raise Refusal(root.word_span, message, "too-large")
            done[first:] = [term]
        return done[0]

    def _combine(self, node: Node, args: list[Term]) -> Term:
        match node.kind:
            case "name":
                name = words.read_name(node.word)
                variable = words.quoted_variable(name)
                return Variable(variable) if variable else name
            case "variable" if node.word == "_":
                return Variable(f"{ANONYMOUS_PREFIX}{next(self._anonymous)}")
            case "variable":
                return Variable(words.read_name(node.word))
            case "number":
                return _number(node)
            case "call":
                return Compound(words.read_name(node.word), tuple(args))
            case "operation":
                return Compound(words.OPERATORS[words.unquote(node.word)], tuple(args))
            case "minus" if node.children[0].kind == "number":
                return -_number(node.children[0])
            case "minus":
                return Compound(MINUS, tuple(args))
            case "list":
                tail = args.pop() if args and node.children[-1].kind == "tail" else NIL
                return make_list(args, tail)
            case "group" | "tail":
                return args[0]
        what = "A comparison" if node.kind == "comparison" else "A negation"
        raise Refusal(node.word_span, f"{what} is a literal, and cannot be an argument or an operand.")


def _check_atom(atom: Node, *, bare: bool) -> None:
    """GK takes `not` and `evidence` as ordinary predicates under a negation or in an exception."""
    keyword = keyword_of(atom)
    if atom.kind == "variable":
        raise Refusal(*capitalised(atom.span, atom.word))
    if atom.kind in ("number", "list"):
        raise Refusal(atom.span, f"Expected a literal such as `bird(tweety)`, but this is a {atom.kind}.")
    if keyword in _MISPLACED:
        raise Refusal(atom.word_span, _MISPLACED[keyword])
    if keyword == "not" and bare and atom.children:
        raise Refusal(atom.word_span, "GKP has no `not`. Write `unless(p)` or `-p`.", "negation-as-failure")
    if keyword == "evidence" and bare and atom.children:
        raise Refusal(atom.word_span, _NO_CONDITIONING, "problog-evidence")
    if atom.kind == "comparison" and (minus := _leading_negation(atom)):
        opening, closing = Span(minus.word_span.end, minus.word_span.end), Span(atom.span.end, atom.span.end)
        fix = Fix("Negate the whole comparison", (Replacement(opening, "("), Replacement(closing, ")")))
        message = (
            "This `-` could negate the comparison or only its left side. Write `-(a = b)` or `(-a) = b`."
        )
        raise Refusal(minus.word_span, message, "ambiguous-negation", fix)
