from collections.abc import Iterator

from gkp_server.lints.analysis.snapshot import Snapshot
from gkp_server.lints.lint import MOST_RELATED, BaseLint, Finding, Related, replacing
from gkp_server.presentation.numbers import component
from gkp_server.workspace.source import Place

_DIGITS = 3


def _check(snapshot: Snapshot) -> Iterator[Finding | None]:
    claim_of = {}
    for number, copies in enumerate(snapshot.inventory.repeated.values()):
        claim_of.update(dict.fromkeys(copies, number))
        yield None
    repeats: dict[int, list[Place]] = {}
    for place in snapshot.in_text_order(claim_of):
        repeats.setdefault(claim_of[place.id], []).append(place)
        yield None
    for first, second, *others in repeats.values():
        count, confidence = 2 + len(others), snapshot.base.rules[first.id].confidence
        pooled = component(min(1 - (1 - confidence) ** count, 1 - 1e-12), _DIGITS).rstrip("0")
        message = (
            f"This statement is made {'twice' if count == 2 else f'{count:,} times'}. The copies count as "
            f"independent evidence, which raises its {confidence:g} to {pooled}. Remove the repeat, or give "
            "each a name of its own if they do come from independent sources."
        )
        related = [Related(first, "It is first made here")]
        related += [Related(place, "It is made again here") for place in others[:MOST_RELATED]]
        removal = (replacing(second.span, "", "Remove the repeat"),) if second.source.is_gkp else ()
        yield Finding(second, message, tuple(related), suggestions=removal)


LINT = BaseLint(
    name="repeated-statement",
    check=_check,
    what="An uncertain statement is made again, with the same confidence.",
    why="Each copy is independent evidence, so two of 0.5 give 0.75. Statements that differ in confidence "
    "or in name are taken to be meant that way.",
    example="""
0.5::bird(tweety).
0.5::bird(tweety).
""",
    instead="""
ann: 0.5::bird(tweety).
bob: 0.5::bird(tweety).
""",
)
