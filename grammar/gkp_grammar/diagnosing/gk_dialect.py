"""What we accept in a statement and GK 1.0.10 refuses, for authors who run both."""

from __future__ import annotations

import re
from collections.abc import Iterator

from gkp_grammar.diagnosing.prolog_habits import rewrite
from gkp_grammar.lexing import words
from gkp_grammar.parsing.lowering import lower
from gkp_grammar.parsing.syntax_tree import Node, is_call, keyword_of, parts_of, unsigned
from gkp_grammar.statements import Fix, Problem, ProbLogStatement, Span, Statement

_RESERVED = ("query", "include", "unless")
_REFUSED_PREDICATES = ("assert", "asserta", "assertz", "retract", "evidence", "not")
# GK turns GKP into JSON, where these are connectives: it refuses them, or misreads them silently.
_CONNECTIVES = ("and", "or", "all", "exists", "if", "$not")
_ROLES = ("axiom", "assumption", "hypothesis", "extaxiom", "conjecture", "negated_conjecture", "question")
_SIMPLE_FACT = re.compile(r"(?:0\.[0-9]+::)?-?\w+\([\w, ]*\)\.")
_TROUBLE_IN_A_FACT = re.compile(
    rf"\b(?:{'|'.join((*_RESERVED, *_REFUSED_PREDICATES, *_CONNECTIVES))})\b|[0-9]{{19}}|[0-9][eE]"
)


def refused_by_gk(statement: Statement) -> tuple[Problem, ...]:
    """GK also refuses a second query in a file, which no single statement shows."""
    text = statement.text
    if statement.meaning is None or (_SIMPLE_FACT.fullmatch(text) and not _TROUBLE_IN_A_FACT.search(text)):
        return ()
    lowered = lower(text, False)
    if isinstance(statement, ProbLogStatement) or isinstance(lowered, Problem):  # it is in another notation
        return ()
    beyond = [_refused(span, what) for span, what in lowered.reader.beyond_gk]
    return tuple(sorted(beyond or _statement(lowered.tree), key=lambda problem: problem.span))


def _refused(span: Span, what: str, fix: Fix | None = None) -> Problem:
    return Problem(span, f"GK does not accept {what}.", "gk-syntax", fix)


def _statement(tree: Node) -> Iterator[Problem]:
    head, body = parts_of(tree, "head"), parts_of(tree, "body")
    yield from _decorations(tree)
    if body and is_call(body[0], "include"):
        if len(body[0].children) > 1:
            yield _refused(body[0].children[1].span, "the options of a table")
        return
    if head and is_call(head[0], "query"):
        head = head[0].children
        if len(head) > 1:
            yield _refused(Span(head[1].span.start, head[-1].span.end), "several goals in one query")
    exceptions = [node for node in body if is_call(node, "unless")]
    for extra in exceptions[1:]:
        yield _refused(extra.span, "more than one `unless` in a rule")
    for call in exceptions:
        yield from _exception(call)
    for literal in (*head, *body):
        if not is_call(literal, "unless"):
            yield from _literal(literal)


def _decorations(tree: Node) -> Iterator[Problem]:
    label, confidence, annotations = map(tree.child, ("label", "confidence", "annotations"))
    confidence = confidence and (*confidence.children, confidence)[0]
    if confidence and (confidence.word.isdigit() or confidence.word[0] == "."):
        decimal = f"0{confidence.word}" if confidence.word[0] == "." else f"{confidence.word}.0"
        fix = rewrite(confidence.word_span, decimal)
        yield _refused(confidence.word_span, "a confidence without a digit on both sides of the point", fix)
    if label and label.word[0] == '"':
        yield _refused(label.word_span, "a statement's name in double quotes")
    decoration = label or tree.child("confidence") or annotations
    if decoration and not tree.child("head"):
        yield _refused(decoration.span, "a name, confidence or annotation on a constraint")
    for annotation in parts_of(tree, "annotations"):
        if annotation.word[0] == '"':
            yield _refused(annotation.word_span, "an annotation's name in double quotes")
        for argument in annotation.children:
            if argument.kind not in ("name", "number"):
                yield _refused(argument.span, "anything but a name or an unsigned number in an annotation")
            elif is_call(annotation, "role") and words.read_name(argument.word) not in _ROLES:
                yield _refused(argument.span, "this role")


def _exception(call: Node) -> Iterator[Problem]:
    _, atom = unsigned(call.children[0])
    if atom.kind == "comparison":
        yield _refused(atom.span, "a comparison as an exception")
    else:
        yield from _terms(atom)
    for priority in call.children[1:]:
        if priority.children and priority.children[0].word[0] == '"':
            yield _refused(priority.children[0].span, "a class in double quotes")


def _literal(literal: Node) -> Iterator[Problem]:
    positive, atom = unsigned(literal)
    opening = atom
    while opening.kind in ("comparison", "operation"):
        opening = opening.children[0]
    if opening.kind == "minus" and opening.children[0].kind == "group":
        opening = opening.children[0]
    if opening.kind == "group":
        yield _refused(opening.span, "a comparison whose left side starts with a bracket")
    elif positive and keyword_of(opening) in _REFUSED_PREDICATES:
        yield _refused(opening.word_span, f"`{keyword_of(opening)}` at the start of a literal")
    yield from _terms(atom)


def _terms(atom: Node) -> Iterator[Problem]:
    if keyword_of(atom) in _CONNECTIVES:
        yield _refused(atom.word_span, f"`{keyword_of(atom)}` as a predicate: it reads it as a connective")
    for node in atom.walk():
        if keyword_of(node) in _RESERVED:
            fix = rewrite(node.span, f'"{keyword_of(node)}"') if node.kind == "name" else None
            yield _refused(node.word_span, f"the reserved word `{keyword_of(node)}` in a term", fix)
        elif node.kind == "call" and node.word[0] == '"':
            yield _refused(node.word_span, "a predicate or function in double quotes")
        elif node.kind == "number" and not _fits_a_machine_number(words.read_number(node.word)):
            yield _refused(node.span, "a number outside the range of 64 bits")


def _fits_a_machine_number(value: int | float) -> bool:
    return value < 2**63 if isinstance(value, int) else value == 0 or value > 2.3e-308
