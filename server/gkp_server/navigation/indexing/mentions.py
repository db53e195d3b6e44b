"""The names in one statement or `% expect:` comment, with their spans. A broken statement has them too."""

from __future__ import annotations

from functools import lru_cache

from gkp_grammar.lexing.tokens import Tokeniser, code_tokens
from gkp_grammar.parsing.flat_facts import spans_in_flat_fact
from gkp_grammar.parsing.outline import SymbolKind, outline
from gkp_grammar.parsing.scanner import Comment
from gkp_grammar.statements import Rule, Statement
from gkp_server.expectations.comments import has_expectations
from gkp_server.navigation.indexing.names import Kind, Mention, Name, directions_of, predicate_of
from gkp_server.navigation.indexing.tolerant_parser import PartialParse

_KINDS: dict[SymbolKind, Kind] = {
    "predicate": "predicate",
    "functor": "functor",
    "constant": "constant",
    "variable": "variable",
    "taxon": "class",
    "keyword": "keyword",
    "operation": "operation",
    "annotation": "annotation",
}


@lru_cache(maxsize=4096)
def mentions(statement: Statement) -> tuple[Mention, ...]:
    """In the order of the text, with spans from the statement's start. The text must be GKP."""
    meaning = statement.meaning
    if meaning is None:
        return tuple(PartialParse(code_tokens(statement.text)).mentions)
    # Large files are mostly flat facts, and an outline is far too dear for each of them.
    if isinstance(meaning, Rule) and (spans := spans_in_flat_fact(statement.text)):
        (fact,), (predicate, *arguments) = meaning.head, spans
        named = [(arg, span) for arg, span in zip(fact.args, arguments, strict=True) if isinstance(arg, str)]
        constants = (Mention(Name("constant", text), span) for text, span in named)
        return Mention(predicate_of(fact), predicate, True), *constants
    concluded = {each.conclusion for each in directions_of(meaning)}
    has_head = not (isinstance(meaning, Rule) and not meaning.head)
    found = []
    for kind, text, span, arity, owner in outline(statement).symbols:
        concludes = False
        if kind == "predicate" and owner and owner.place == ("head" if has_head else "body"):
            concludes = (owner.literal if has_head else owner.literal.negated) in concluded
        if kind in _KINDS:
            found.append(Mention(Name(_KINDS[kind], text, arity), span, concludes))
    return tuple(found)


def expected_mentions(comment: Comment) -> list[Mention]:
    """Those of an expectation's literal, with spans from the comment's start."""
    if not comment.text.startswith("%") or not has_expectations(comment.text):
        return []
    body = comment.text.index("expect:") + len("expect:")
    tokens = [token for token in Tokeniser(comment.text).tokens(body) if token.kind != "comment"]
    claim = max((at for at, token in enumerate(tokens) if token.kind == "="), default=len(tokens))
    return [Mention(name, span) for name, span, _ in PartialParse(tokens[:claim]).mentions]
