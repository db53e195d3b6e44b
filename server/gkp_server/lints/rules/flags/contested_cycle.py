from gkp_reasoner.report import Answer, Caveat, Flag
from gkp_server.lints.lint import FlagLint
from gkp_server.lints.phrases import fallback
from gkp_server.presentation.wording import cycle


def _message(caveat: Caveat, answer: Answer | None) -> str:
    return (
        f"An atom with support on both sides depends on itself: {cycle(caveat.atoms)}. {fallback(answer)} "
        "Break the cycle, for instance by giving the stated facts a predicate of their own."
    )


LINT = FlagLint(
    name="contested-cycle",
    flag=Flag.CONTESTED_CYCLE,
    message=_message,
    what="An answer rests on an atom that has support on both sides and depends on itself.",
    why="Both sides of an atom are weighed before anything uses it, which a cycle makes impossible. The "
    "number then comes from separate proofs, and ignores opposition to their premises. Let the sources "
    "disagree about one predicate, and let the recursion run over another.",
    example="""
0.7::friends(ann, bob).
0.4::-friends(ann, bob).
friends(Y, X) :- friends(X, Y).
query(friends(bob, ann)).
""",
    instead="""
0.7::befriended(ann, bob).
0.4::-befriended(ann, bob).
friends(X, Y) :- befriended(X, Y).
friends(Y, X) :- befriended(X, Y).
query(friends(bob, ann)).
""",
)
