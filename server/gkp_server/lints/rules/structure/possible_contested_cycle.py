from collections.abc import Iterator

from gkp_server.lints.analysis.loops import find_loops
from gkp_server.lints.analysis.snapshot import Snapshot
from gkp_server.lints.lint import BaseLint, Finding, Related, Severity
from gkp_server.lints.phrases import predicate, shown
from gkp_server.presentation.wording import cycle


def _check(snapshot: Snapshot) -> Iterator[Finding | None]:
    for loop in (yield from snapshot.shared(find_loops)):
        if (atom := loop.contested) is not None:
            message = (
                f"{shown(atom)} can have support on both sides, and depends on itself: {cycle(loop.atoms)}. "
                "If the two sides undercut each other, part of an answer that rests on it stays unresolved. "
                "A query tells how much."
            )
            opposed = f"{predicate(atom.negated, signed=True)} is concluded here"
            opposite = [Related(place, opposed) for place in snapshot.first_conclusion(atom.negated)]
            yield loop.finding(snapshot, message, *opposite)
        yield None


LINT = BaseLint(
    name="possible-contested-cycle",
    check=_check,
    severity=Severity.INFO,
    foresees=("contested-cycle",),
    what="Rules lead from an atom back to that very atom, and its opposite is concluded too.",
    why="As soon as both sides hold of one individual, every query that rests on it has a `contested-cycle`. "
    "Recursion that never returns to the same atom, such as over a family tree, is not reported.",
    example="""
0.7::friends(ann, bob).
0.4::-friends(ann, bob).
friends(Y, X) :- friends(X, Y).
""",
    instead="""
0.7::befriended(ann, bob).
0.4::-befriended(ann, bob).
friends(X, Y) :- befriended(X, Y).
friends(Y, X) :- befriended(X, Y).
""",
)
