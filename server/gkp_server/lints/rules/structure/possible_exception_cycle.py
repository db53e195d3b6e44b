from collections.abc import Iterator

from gkp_server.lints.analysis.loops import find_loops
from gkp_server.lints.analysis.snapshot import Snapshot
from gkp_server.lints.lint import BaseLint, Finding
from gkp_server.presentation.wording import cycle

_ODD = "Unless other statements always settle it, answers that rest on it come from proofs only."
_EVEN = "Whichever side is asked about wins, and other answers that rest on it may come from proofs only."


def _check(snapshot: Snapshot) -> Iterator[Finding | None]:
    for loop in (yield from snapshot.shared(find_loops)):
        if loop.contested is None:
            message = (
                f"A default can depend on itself through an exception: {cycle(loop.atoms)}. "
                f"{_ODD if loop.exceptions % 2 else _EVEN} Break the cycle, or give its defaults different "
                "priorities."
            )
            yield loop.finding(snapshot, message)
        yield None


LINT = BaseLint(
    name="possible-exception-cycle",
    check=_check,
    foresees=("exception-cycle", "credulous-loop", "contested-cycle"),
    what="Rules lead from a default's exception back to the default.",
    why="A query that rests on it can have an `exception-cycle` or a `credulous-loop`. A cycle that "
    "priorities break is not reported.",
    example="""
guest(ann).
tea(X) :- guest(X), unless(coffee(X)).
coffee(X) :- guest(X), unless(tea(X)).
""",
    instead="""
guest(ann).
tea(X) :- guest(X), unless(coffee(X), 2).
coffee(X) :- guest(X), unless(tea(X), 1).
""",
)
