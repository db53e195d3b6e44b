"""A query under the directed reading, with the means for the prover to build on it.

An open query is first solved for its instances, ignoring opposition and exceptions. Each is then answered
as a ground query (the paper's section 6.4).
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from gkp_grammar.formatting.printer import spell_goals
from gkp_grammar.statements import Literal, Query
from gkp_grammar.terms import Term, Variable, variables_in
from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator import incompleteness
from gkp_reasoner.evaluator.answers import Answering, Instance, grounding_steps
from gkp_reasoner.evaluator.grounding.grounder import Grounder
from gkp_reasoner.evaluator.grounding.program import Cut
from gkp_reasoner.evaluator.names import under_each_name
from gkp_reasoner.knowledge.base import KnowledgeBase
from gkp_reasoner.knowledge.unification import Bindings, replace
from gkp_reasoner.report import Answer, Limit, Report, assemble_report
from gkp_reasoner.settings import Settings

# Beside an answer that keeps a variable, this many named instances are looked at for another value.
_MOST_NAMED_INSTANCES = 200
_EFFORT_IF_ENDLESS = 0.1


class DirectedResult:
    def __init__(self, base: KnowledgeBase, query: Query, settings: Settings, budget: Budget) -> None:
        self.base = base
        self.query = query
        self.goals = tuple(map(base.normal, query.goals))
        self.settings = settings
        self.variables = variables_in(arg for goal in query.goals for arg in goal.args)
        self.grounder = Grounder(base, self.goals, budget.part(0.4, grounding_steps(settings)))
        self.instances: list[Instance] = []
        self.incomplete: Cut | None = None  # why the list of answers may be incomplete
        self._answering = Answering(base, query.goals, self.grounder, settings)
        try:
            self._find_answers(budget)
        except Exhausted as stop:  # the query's own arithmetic is too large
            self.incomplete = Cut(stop.limit, None)
        self.report: Report = assemble_report(
            spell_goals(query.goals),
            self.listed((instance, instance.answer) for instance in self.instances),
            (
                *incompleteness.incomplete(
                    [self.incomplete] if self.incomplete else (), incompleteness.MORE_ANSWERS
                ),
                *incompleteness.surprising({} if self.instances else self.grounder.tables.surprises),
            ),
        )

    def evaluate(self, solutions: Sequence[Mapping[Variable, Term]], budget: Budget) -> list[Instance]:
        """The directed answers for these values of the query's variables."""
        return self._answering.answer(solutions, budget)

    def listed(self, answered: Iterable[tuple[Instance, Answer]]) -> list[Answer]:
        if (congruence := self.base.congruence) is None:
            return [answer for _, answer in answered]
        goals = self.query.goals
        return [
            named
            for each, answer in answered
            for named in under_each_name(answer, goals, each.values, congruence)
        ]

    def _find_answers(self, budget: Budget) -> None:
        if not self.variables and not self.query.source:
            self.instances = self.evaluate([{}], budget)
            return
        source = self.query.source
        found, self.incomplete = self._asked_for(source) if source else self.grounder.solutions(self.goals)
        solutions = [readable(solution) for solution in found]
        # Each of endlessly many answers may depend on them all, so a full search for each would be in vain.
        endless = self.incomplete is not None and self.incomplete.limit is Limit.ANSWERS
        self.instances = self._answering.answer(solutions, budget, _EFFORT_IF_ENDLESS if endless else 1.0)
        for general in [instance for instance in self.instances if variables_in(instance.values.values())]:
            self._add_named_instances(general, budget)

    def _asked_for(self, source: Literal) -> tuple[list[Bindings], Cut | None]:
        """Each solution of the source makes a query, which has an answer anyway if it is ground."""
        given, cut = self.grounder.solutions([self.base.normal(source)])
        found: dict[tuple[Term, ...], None] = {}
        for values in given:
            goals = [goal._replace(args=replace(goal.args, values)) for goal in self.goals]
            is_open = variables_in(arg for goal in goals for arg in goal.args)
            more, incomplete = self.grounder.solutions(goals) if is_open else ([{}], None)
            found.update((replace(replace(self.variables, values), each), None) for each in more)
            cut = cut or incomplete
        return [dict(zip(self.variables, values, strict=True)) for values in found], cut

    def _add_named_instances(self, general: Instance, budget: Budget) -> None:
        """`flies(X)` holding in general should not hide that it fails for the one named penguin."""
        kept, tables = variables_in(general.values.values()), self.grounder.tables
        if len(tables.named_constants()) ** len(kept) > _MOST_NAMED_INSTANCES or not budget.seconds_left:
            return
        listed = {tuple(instance.values.values()) for instance in self.instances}
        named = (replace(general.values.values(), choice) for choice in tables.over_constants(kept)[0])
        solutions = [
            dict(zip(self.variables, values, strict=True)) for values in named if values not in listed
        ]
        self.instances += [
            instance
            for instance in self.evaluate(solutions, budget)
            if instance.answer.components != general.answer.components or instance.cycles
        ]


def readable(solution: Mapping[Variable, Term]) -> Bindings:
    """With the variables that the values keep named after the query's, and otherwise numbered."""
    names: Bindings = {}
    for variable, value in solution.items():
        if isinstance(value, Variable) and not variable.anonymous:
            names.setdefault(value, variable)
    for at, kept in enumerate(variables_in(solution.values()), start=1):
        names.setdefault(kept, Variable(f"_V{at}"))
    return dict(zip(solution, replace(solution.values(), names) if names else solution.values(), strict=True))
