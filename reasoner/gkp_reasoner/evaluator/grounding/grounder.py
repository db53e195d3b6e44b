"""From a query to its ground program: both sides of every atom it depends on, and their exceptions.

Breadth first from the query, the tables give all applications for an atom and against it. Their premises
and derivable exceptions are the next atoms. This is the directed search of the paper's section 6.4,
without its caps.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from gkp_grammar.statements import Literal, Rule, Unless
from gkp_grammar.terms import Term, Variable, subterms, variables_in
from gkp_reasoner.arithmetic import decide
from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator.grounding.program import Application, Atom, Cut
from gkp_reasoner.evaluator.grounding.tabling.decimals import spelling
from gkp_reasoner.evaluator.grounding.tabling.left_to_right import with_nameless_values
from gkp_reasoner.evaluator.grounding.tabling.recording import folded
from gkp_reasoner.evaluator.grounding.tabling.tables import Tables
from gkp_reasoner.knowledge.base import KnowledgeBase
from gkp_reasoner.knowledge.choices import why_not_a_choice
from gkp_reasoner.knowledge.directed_reading import is_gate
from gkp_reasoner.knowledge.unification import Bindings, instantiate, replace
from gkp_reasoner.report import Limit

# The atom that stands for a conjunction. No statement can name it.
CONJUNCTION = "?conjunction"


class Grounder:
    """Never raises `Exhausted`: what the budget cuts short is recorded as a `Cut`."""

    def __init__(self, base: KnowledgeBase, goals: Sequence[Literal], budget: Budget) -> None:
        self.tables = Tables(base, goals, budget)
        self.atoms: dict[Literal, Atom] = {}
        # For exceptions once an endless search has used up the budget, or it would leave them all unseen.
        self.reserve: Budget | None = None
        self._conjunctions: dict[tuple[Literal, ...], Literal] = {}

    def solutions(
        self, goals: Sequence[Literal], *, every_spelling: bool = False
    ) -> tuple[list[Bindings], Cut | None]:
        """The values of the goals' variables under which all can be derived. A value may keep a variable."""
        variables, rows, cut = self.rows(goals, every_spelling)
        return [dict(zip(variables, row, strict=True)) for row in rows], cut

    def rows(
        self, goals: Sequence[Literal], every_spelling: bool = False
    ) -> tuple[tuple[Variable, ...], Sequence[tuple[Term, ...]], Cut | None]:
        variables = variables_in(arg for goal in goals for arg in goal.args)
        try:
            table = self.tables.solve(goals, variables)
        except Exhausted as stop:
            return variables, [], Cut(stop.limit, None)
        if table.is_plain or every_spelling:
            return variables, table.answers, table.incomplete
        distinct: dict[tuple[Term, ...], tuple[Term, ...]] = {}
        for answer in table.answers:
            if (known := distinct.setdefault(answer, answer)) is not answer:
                distinct[answer] = max(known, answer, key=_decimals)
        return variables, list(distinct.values()), table.incomplete

    def ground(self, goals: tuple[Literal, ...]) -> Literal:
        """Add all that these ground goals depend on to `atoms`, and give the literal that stands for them."""
        self.tables.allow_terms_of(goals)
        goals = tuple(map(self.tables.base.normal, goals))
        if len(goals) == 1:
            self._expand(goals[0].atom)
            return goals[0]
        if goals not in self._conjunctions:
            root = self._conjunctions[goals] = Literal(True, CONJUNCTION, (len(self._conjunctions),))
            atom = self.atoms[root] = Atom(root)
            premises = self.tables.distinct(goal for goal in goals if not decide(goal))
            for premise in premises:
                self._expand(premise.atom)
                atom.cuts += self.atoms[premise.atom].cuts
            if all(self.atoms[premise.atom].side(premise.positive) for premise in premises):
                atom.pro.append(Application(None, Rule((root,), goals), (), root, premises))
        return self._conjunctions[goals]

    def _expand(self, root: Literal) -> None:
        queue = [root]
        for literal in queue:
            if literal in self.atoms:
                if self.tables.depends_on_spelling(literal):
                    self._compare_spellings(literal)
                continue
            self.tables.budget.stay_responsive()
            atom = self.atoms[literal] = Atom(literal)
            cuts: list[Cut | None] = []
            self.tables.announce(literal.negated)
            for side in (literal, literal.negated):
                cuts.append(self.tables.settle(side))
                atom.side(side.positive).extend(self.tables.applications(side))
            for application in (*atom.pro, *atom.con):
                if application.rule.drawn and (
                    error := why_not_a_choice(application.rule, application.values, application.conclusion)
                ):
                    cuts.append(Cut(Limit.ERROR, application.rule.drawn[0].statement, error))
                if application.rule.exceptions:
                    self._check_exceptions(application, cuts)
            if any(each.rule.drawn and each.rule.drawn[0].is_computed for each in (*atom.pro, *atom.con)):
                atom.pro, atom.con = (
                    [each for each in side if each.can_happen] for side in (atom.pro, atom.con)
                )
            atom.cuts = tuple({cut: None for cut in cuts if cut})
            if self.tables.folds:
                self._fold(atom)
            queue.extend(atom.dependencies())

    def _fold(self, user: Atom) -> None:
        """Its certain premises are known to be derivable, so nothing more is asked about them."""
        for application in (*user.pro, *user.con):
            self.take_as_certain((*application.premises, *(each.literal for each in application.blockers)))

    def take_as_certain(self, derivable: Iterable[Literal]) -> None:
        for literal in derivable:
            if (
                literal.atom not in self.atoms
                and self.tables.is_folded(literal)
                and not self.tables.base.facts(literal)
            ):
                atom = self.atoms[literal.atom] = Atom(literal.atom)
                atom.side(literal.positive).append(folded(literal))

    def _compare_spellings(self, literal: Literal) -> None:
        """`big(7)` and `big(7.0)` are one atom, which cannot have two sets of applications."""
        atom = self.atoms[literal]
        for side in (literal, literal.negated):
            self.tables.settle(side)
            own, other = (
                {each.event for each in found}
                for found in (atom.side(side.positive), self.tables.applications(side))
            )
            if differing := own ^ other:
                cuts = (Cut(Limit.SPELLING, statement) for statement, _ in differing)
                atom.cuts = tuple(dict.fromkeys((*atom.cuts, *cuts)))

    def _check_exceptions(self, application: Application, cuts: list[Cut | None]) -> None:
        budget = self.tables.budget
        if self.reserve and (budget.steps_left <= 0 or not budget.seconds_left):
            self.tables.budget = self.reserve
        try:
            self._attach_exceptions(application, cuts)
        except Exhausted as stop:
            cuts.append(Cut(stop.limit, application.statement))
        finally:
            self.tables.budget = budget

    def _attach_exceptions(self, application: Application, cuts: list[Cut | None]) -> None:
        values = dict(zip(application.rule.variables, application.values, strict=True))
        conclusion, normal = application.conclusion, self.tables.base.normal
        blockers: dict[object, Unless] = {}
        for exception, priority in application.exceptions:
            literal = normal(instantiate(exception, values))
            instances = (
                [literal] if is_gate(literal, conclusion) else self._derivable(literal, application, cuts)
            )
            for instance in map(normal, instances):
                if instance == conclusion:
                    application.self_blocking = True
                elif is_gate(instance, conclusion):
                    application.gates += (priority,)
                else:
                    blockers[instance, spelling(instance.args), priority] = Unless(instance, priority)
        application.blockers = tuple(blockers.values())

    def _derivable(self, literal: Literal, user: Application, cuts: list[Cut | None]) -> Iterator[Literal]:
        if not variables_in(literal.args):
            cut = self.tables.settle(literal, as_a_call=True)
            cuts.append(cut and cut._replace(statement=cut.statement or user.statement))
            if self.tables.applications(literal):
                yield literal
            return
        solutions, cut = self.solutions([literal], every_spelling=True)
        cuts.append(cut._replace(statement=cut.statement or user.statement) if cut and cut.error else cut)
        for solution in solutions:
            instance = literal._replace(args=replace(literal.args, solution))
            if not (free := variables_in(instance.args)):
                yield instance
                continue
            if user.rule.order is not None:
                yield instance._replace(args=with_nameless_values(instance.args))
                continue
            user.open_premise = True
            choices, whole = self.tables.over_constants(free)
            cuts.append(None if whole else Cut(Limit.SIZE, user.statement))
            for choice in choices:
                self.tables.budget.spend()
                yield instantiate(instance, choice)


def _decimals(terms: tuple[Term, ...]) -> list[bool]:
    return [isinstance(part, float) for part in subterms(terms)]
