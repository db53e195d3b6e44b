from collections.abc import Iterator
from itertools import islice

from gkp_grammar.statements import Literal
from gkp_grammar.terms import variables_in
from gkp_reasoner.arithmetic import is_built_in
from gkp_reasoner.knowledge.base import signature
from gkp_server.lints.analysis.patterns import MOST_COMPARED, cannot_hold, instances, unifier
from gkp_server.lints.analysis.snapshot import DirectedRule, Snapshot, place_of
from gkp_server.lints.lint import BaseLint, Finding
from gkp_server.lints.phrases import shown


def _check(snapshot: Snapshot) -> Iterator[Finding | None]:
    reported = None
    for directed in snapshot.directed_rules:
        conclusion = directed.conclusion
        denials = (each for each in directed.premises if signature(each.negated) == signature(conclusion))
        for premise in islice(denials, MOST_COMPARED):
            if directed.place is not reported and (merged := _merged(snapshot, directed, premise)):
                reported = directed.place
                message = (
                    f"This statement can factor: it says {shown(conclusion)} or {shown(premise.negated)}, "
                    f"so where the two are the same it proves {shown(merged)} without either being refuted. "
                    "That adds support which rules read forwards do not give. Keep them apart with a "
                    "premise that no individual meets with itself, or state the merged case as a rule."
                )
                yield Finding(place_of(directed.place, premise), message)
        yield None


def _merged(snapshot: Snapshot, directed: DirectedRule, premise: Literal) -> Literal | None:
    bindings = None if is_built_in(premise) else unifier(premise, directed.conclusion)
    if bindings is None:
        return None
    merged, *premises = instances((directed.conclusion, *directed.premises), bindings)
    # That asymmetry, `-r(X, Y) :- r(Y, X)`, proves `-r(X, X)` surprises nobody.
    if 0 < len(variables_in(merged.args)) < len(variables_in(directed.conclusion.args)):
        return None
    others = [each for each in premises if each != merged.negated]
    return None if any(each == merged or cannot_hold(snapshot.base, each) for each in others) else merged


LINT = BaseLint(
    name="possible-factoring",
    check=_check,
    foresees=("factoring",),
    what="A statement, read as a disjunction, has a conclusion and another literal that can be the same.",
    why="The prover merges the two, and so proves the conclusion although neither is refuted. In the "
    "example Ann and Ann are a pair, which makes her guilty.",
    example="""
seen(ann).
seen(bob).
0.8::guilty(X) ; guilty(Y) :- seen(X), seen(Y).
""",
    instead="""
seen_together(ann, bob).
0.8::guilty(X) ; guilty(Y) :- seen_together(X, Y).
""",
)
