from collections.abc import Iterator

from gkp_grammar.formatting.printer import spell_priority
from gkp_grammar.statements import StatementId
from gkp_server.lints.analysis.defaults import Default, can_meet, gated_defaults, higher_of
from gkp_server.lints.analysis.patterns import PatternIndex
from gkp_server.lints.analysis.snapshot import Snapshot
from gkp_server.lints.lint import MOST_RELATED, BaseLint, Finding, Related
from gkp_server.lints.phrases import quoted, shown


def _check(snapshot: Snapshot) -> Iterator[Finding | None]:
    earlier: PatternIndex[Default] = PatternIndex()
    ties: list[list[Default]] = []
    tie_of: dict[StatementId, list[Default]] = {}
    for default in (yield from snapshot.shared(gated_defaults)):
        for rival in earlier.candidates(default.conclusion.negated):
            if higher_of(snapshot, default, rival) is None and can_meet(
                snapshot, default.directed, rival.directed
            ):
                if rival.id not in tie_of:
                    ties.append(tie_of.setdefault(rival.id, [rival]))
                tie_of[default.id] = tie_of[rival.id]
                tie_of[default.id].append(default)
                break
        earlier.add(default.conclusion, default)
        yield None
    for rival, default, *others in ties:
        related = [Related(rival.place, "The opposed default")]
        related += [
            Related(each.place, "This default is in the same contest") for each in others[:MOST_RELATED]
        ]
        causes = frozenset(each.id for each in (rival, *others))
        yield Finding(default.place, _message(default, rival), tuple(related), causes=causes)


def _message(default: Default, rival: Default) -> str:
    both = f"The defaults for {shown(rival.conclusion)} and {shown(default.conclusion)}"
    if not default.priority.ranked and not rival.priority.ranked:
        return (
            f"{both} have no priorities. Where both apply, the result is conflict. "
            "Give both a priority, the higher to the one that should win."
        )
    if not default.priority.ranked or not rival.priority.ranked:
        unranked = rival if default.priority.ranked else default
        return (
            f"{both} are not both ranked. The one without a priority counts as an ordinary rule, so "
            f"{shown(unranked.conclusion)} wins where both apply, with neither conflict nor ignorance. "
            "Give both a priority."
        )
    first, second = (quoted(spell_priority(each.priority)) for each in (rival, default))
    ranks = (
        f"the same priority, {first}"
        if first == second
        else f"priorities {first} and {second}, which count as equal"
    )
    return (
        f"{both} have {ranks}. Where both apply they block each other, and the result is ignorance. "
        "Raise the priority of the one that should win."
    )


LINT = BaseLint(
    name="opposed-defaults",
    check=_check,
    yields_to=("unknown-class",),
    what="Defaults for an atom and for its negation have equal or missing priorities.",
    why="Where both apply, equal priorities give ignorance and no priorities give conflict. If only one has "
    "a priority, it is the other that wins. Allow the lint where the stalemate is what you mean.",
    example="""
quaker(nixon).
republican(nixon).
pacifist(X) :- quaker(X), unless(-pacifist(X), 2).
-pacifist(X) :- republican(X), unless(pacifist(X), 2).
""",
    instead="""
quaker(nixon).
republican(nixon).
pacifist(X) :- quaker(X), unless(-pacifist(X), 2).
-pacifist(X) :- republican(X), unless(pacifist(X), 3).
""",
)
