from collections.abc import Iterator

from gkp_grammar.formatting.printer import spell_literal
from gkp_grammar.statements import Fix
from gkp_grammar.terms import variables_in
from gkp_reasoner.knowledge.base import signature
from gkp_server.lints.analysis.snapshot import Snapshot
from gkp_server.lints.analysis.uses import Use, grouped, other_uses, unmet_uses
from gkp_server.lints.lint import BaseLint, Finding, Related, replacing
from gkp_server.lints.phrases import predicate, quoted


def _check(snapshot: Snapshot) -> Iterator[Finding | None]:
    """The cases of a bare clause are left to the prover, which needs no conclusion to use them."""
    unmet = yield from snapshot.shared(unmet_uses)
    one_sided = [
        use for use in unmet if use.role in ("premise", "part") and snapshot.concludes(use.literal.negated)
    ]
    for uses in grouped(one_sided, signature):
        literal = uses[0].literal
        opposite = predicate(literal.negated, signed=True)
        unless = f"unless({spell_literal(literal.negated)})"
        message = (
            f"Nothing concludes {predicate(literal, signed=True)}, only {opposite}, so this rule never "
            "applies: a lack of evidence is no evidence for the opposite. For “there is no support”, write "
            f"{quoted(unless)}."
        )
        stated = [
            Related(place, f"{opposite} is concluded here")
            for place in snapshot.first_conclusion(literal.negated)
        ]
        yield Finding(
            uses[0].place, message, (*stated, *other_uses(uses)), suggestions=_as_exception(uses[0], unless)
        )


def _as_exception(use: Use, unless: str) -> tuple[Fix, ...]:
    is_nameless = any(variable.anonymous for variable in variables_in(use.literal.args))
    if not use.statement.source.is_gkp or is_nameless:
        return ()
    return (replacing(use.place.span, unless, f"Write {unless}"),)


LINT = BaseLint(
    name="missing-polarity",
    check=_check,
    about_absence=True,
    yields_to=("possible-factoring",),
    what="A premise needs `-p` where only `p` is ever concluded, or the other way round.",
    why="`-p` needs evidence against `p`. It does not hold merely because `p` is unknown, so the rule never "
    "applies.",
    example="""
bird(tweety).
penguin(pingu).
flies(X) :- bird(X), -penguin(X).
""",
    instead="""
bird(tweety).
penguin(pingu).
flies(X) :- bird(X), unless(penguin(X)).
""",
)
