from collections.abc import Iterator

from gkp_grammar.formatting.printer import spell_name
from gkp_grammar.parsing.outline import outline
from gkp_reasoner.taxonomy import wordnet
from gkp_server.lints.analysis.snapshot import Snapshot
from gkp_server.lints.lint import MOST_RELATED, BaseLint, Finding, Related
from gkp_server.lints.phrases import quoted
from gkp_server.workspace.source import Place, Source


def _check(snapshot: Snapshot) -> Iterator[Finding | None]:
    taxonomy = snapshot.taxonomy or wordnet()
    users: dict[tuple[Source, str], list[Place]] = {}
    for place, rule in snapshot.rules:
        for taxon in dict.fromkeys(each.priority.taxon for each in rule.exceptions):
            # Names with a `$` are placeholders of the tools that write GK's JSON.
            if taxon is not None and taxon[:1] != "$" and not taxonomy.knows(taxon):
                users.setdefault((place.source, taxon), []).append(place)
        yield None
    for (_, taxon), places in users.items():
        message = (
            f"{quoted(spell_name(taxon))} is not a class of "
            f"{'the taxonomy' if snapshot.taxonomy else 'WordNet'}, so it neither outranks another class "
            "nor is outranked by one. Correct it, or name a taxonomy that has it."
        )
        first, *others = (_written(place, taxon) for place in places[: MOST_RELATED + 1])
        related = tuple(Related(place, "It is also used here") for place in others)
        yield Finding(first, message, related, causes=frozenset(place.id for place in places))


def _written(place: Place, taxon: str) -> Place:
    symbols = outline(place.statement).symbols if place.statement and place.source.is_gkp else ()
    return next(
        (place.within(each.span) for each in symbols if (each.kind, each.name) == ("taxon", taxon)), place
    )


LINT = BaseLint(
    name="unknown-class",
    check=_check,
    what="`tax(...)` names a class that the taxonomy does not have.",
    why="It cannot be compared with other classes, so unless a number breaks the tie, opposed defaults "
    "count as equal.",
    example="""
bird(tweety).
flies(X) :- bird(X), unless(-flies(X), tax(brid)).
""",
    instead="""
bird(tweety).
flies(X) :- bird(X), unless(-flies(X), tax(bird)).
""",
)
