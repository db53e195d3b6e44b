"""The arguments of the predicate or keyword whose brackets the cursor is in."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from gkp_server.navigation.completing.drafts import Draft
from gkp_server.navigation.indexing.index import index_of
from gkp_server.navigation.indexing.names import Mention, Name, built_in, built_ins
from gkp_server.navigation.indexing.occurrences import occurrence_at
from gkp_server.navigation.profiles import numbered_parameters, profile
from gkp_server.workspace.source import Source


class Signature(NamedTuple):
    name: str
    parameters: tuple[str, ...]
    documentation: str  # plain text


class Help(NamedTuple):
    signatures: list[Signature]
    active: int
    argument: int


KEYWORDS = {
    "query": Signature("query", ("Goal",), "Asks for the support of a literal, or of several together."),
    "unless": Signature(
        "unless",
        ("Literal", "Priority"),
        "Blocks the rule when the literal holds. The optional priority is a whole number or tax(Class).",
    ),
    "tax": Signature(
        "tax",
        ("Class", "Rank"),
        "A priority that outranks those of broader classes. The optional rank breaks ties.",
    ),
    "evidence": Signature(
        "evidence",
        ("Literal", "Holds"),
        "An observation: keeps only the worlds where the literal holds or, with false, those where it "
        "does not.",
    ),
    "not": Signature("not", ("Goal",), "Holds when the goal has no usable support."),
    "use_module": Signature(
        "use_module", ("Library",), "With library(lists), brings member, between and the rest of the library."
    ),
    "dynamic": Signature("dynamic", ("Predicate",), "Says that a predicate may have no statements."),
    "include": Signature(
        "include",
        ("Path", "Options"),
        "Loads a file, relative to this one. A table can have a list of options.",
    ),
}


def signature_help(files: Sequence[Source], draft: Draft) -> Help | None:
    for bracket in reversed(draft.parse.brackets):
        if bracket.owner is None:
            continue
        mention = draft.parse.mentions[bracket.owner]
        if signatures := _signatures(files, mention.name):
            is_query = mention.name[:2] == ("keyword", "query")
            return Help(
                signatures, _likeliest(signatures, draft, mention), 0 if is_query else bracket.argument
            )
    return None


def _signatures(files: Sequence[Source], called: Name) -> list[Signature]:
    if called.kind == "keyword":
        return [KEYWORDS[called.text]] if called.text in KEYWORDS else []
    indexes = map(index_of, files)
    known = (name for index in indexes for name in (*index.predicates(), *index.terms()))
    signatures = []
    for name in sorted({name for name in known if name[:2] == called[:2] and not name.is_built_in}):
        if name.kind == "functor":
            signatures.append(Signature(name.spelling, numbered_parameters(name.arity), ""))
        elif name.arity and ((described := profile(files, name)).is_concluded or not built_in(name)):
            signatures.append(Signature(name.spelling, described.parameters, described.comment))
    entries = (entry for entry in built_ins(called.kind).values() if entry.name == called.text)
    return signatures or [Signature(entry.name, entry.parameters, entry.doc) for entry in entries]


def _likeliest(signatures: list[Signature], draft: Draft, mention: Mention) -> int:
    """The shortest with room for all the arguments, also those after the cursor."""
    whole = occurrence_at(draft.source, mention.span.start)
    needed = max(mention.name.arity, whole.name.arity if whole else 0)
    fitting = (at for at, signature in enumerate(signatures) if len(signature.parameters) >= needed)
    return next(fitting, len(signatures) - 1)
