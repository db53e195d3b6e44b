"""A query under the directed reading, with the means for the prover to build on it.

An open query is first solved for its instances, ignoring opposition and exceptions. Each is then answered
as a ground query (the paper's section 6.4).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace as with_fields
from functools import cached_property, partial
from itertools import chain, islice

from gkp_grammar.formatting.printer import spell_goals
from gkp_grammar.statements import Literal, Query
from gkp_grammar.terms import HIDDEN, Term, Variable, is_ground, variables_in
from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator import incompleteness
from gkp_reasoner.evaluator.answers import Answering, Instance, grounding_steps
from gkp_reasoner.evaluator.certain_answers import CertainAnswers
from gkp_reasoner.evaluator.evidence import Observed
from gkp_reasoner.evaluator.grounding.grounder import Grounder
from gkp_reasoner.evaluator.grounding.program import Cut
from gkp_reasoner.evaluator.grounding.tabling.agenda import MAX_ANSWERS
from gkp_reasoner.evaluator.grounding.tabling.recording import MOST_KEPT
from gkp_reasoner.evaluator.grounding.tabling.tables import Tables
from gkp_reasoner.evaluator.names import instance_of, under_each_name
from gkp_reasoner.knowledge.base import KnowledgeBase
from gkp_reasoner.knowledge.facts import is_plain
from gkp_reasoner.knowledge.unification import Bindings, replace
from gkp_reasoner.report import UNKNOWN, Answer, Caveat, Coverage, Limit, Report, assemble_report
from gkp_reasoner.settings import Settings

# Beside an answer that keeps a variable, this many named instances are looked at for another value.
_MOST_NAMED_INSTANCES = 200
_EFFORT_IF_ENDLESS = 0.1
_MOST_EFFORT = 2.0
_MOST_UNEVALUATED = 20
_MANY_INSTANCES = 200  # more fill a circuit of their own, or need none


def new_grounder(
    base: KnowledgeBase, goals: Sequence[Literal], settings: Settings, budget: Budget, folds: bool = True
) -> Grounder:
    """If it `folds`, a large certain part gets no applications, which the prover would need."""
    wants_many = not 0 < settings.max_answers <= MAX_ANSWERS  # then the search is most of the work
    share, effort = (0.8, _MOST_EFFORT) if wants_many else (0.4, 1.0)
    grounder = Grounder(base, goals, budget.part(share, effort * grounding_steps(settings)))
    grounder.tables.most_answers = settings.max_answers or float("inf")
    grounder.tables.most_kept = MOST_KEPT if folds else float("inf")
    return grounder


class _TooManyToList(Exception):
    """A large search is of certain rules, and needs no applications if the blocked ones are left out."""


def _stop_if_prunable(base: KnowledgeBase, queries: Sequence[Query]) -> None:
    listing, pruning = (Tables(base, (), Budget(0)) for _ in range(2))
    pruning.guards.blocked = {}
    if any(not listing.are_certain(each.goals) and pruning.are_certain(each.goals) for each in queries):
        raise _TooManyToList


def evaluate_alone(
    base: KnowledgeBase,
    query: Query,
    observed: Observed | None,
    settings: Settings,
    budget: Budget,
    folds: bool = True,
) -> DirectedResult:
    grounder = new_grounder(base, query.goals, settings, budget, folds)
    if folds and not observed:
        grounder.tables.once_large = partial(_stop_if_prunable, base, [query])
    try:
        result = _evaluate(Answering(grounder, observed, settings), query, budget)
    except _TooManyToList:
        grounder = new_grounder(base, query.goals, settings, budget)
        grounder.tables.guards.blocked, grounder.tables.most_kept = {}, -1
        result = _evaluate(Answering(grounder, observed, settings), query, budget)
    if grounder.tables.folded_too_much:
        return evaluate_alone(base, query, observed, settings, budget, folds=False)
    return result


def _evaluate(answering: Answering, query: Query, budget: Budget) -> DirectedResult:
    result = DirectedResult(answering, query)
    try:
        solutions = result.find_instances()
        # Each of endlessly many answers may depend on them all, so a full search for each would be in vain.
        endless = result.incomplete is not None and result.incomplete.limit is Limit.ANSWERS
        result.instances = result.evaluate(solutions, budget, _EFFORT_IF_ENDLESS if endless else 1.0)
        result.drop_unevaluated()
        for general in [each for each in result.instances if each.is_general]:
            result.add_named_instances(general, budget)
    except Exhausted as stop:  # the query's own arithmetic is too large
        result.incomplete = Cut(stop.limit, None)
    finally:
        answering.grounder.tables.once_large = None
    return result


def evaluate_together(
    grounder: Grounder,
    queries: Sequence[Query],
    observed: Observed | None,
    settings: Settings,
    budget: Budget,
) -> Iterator[DirectedResult]:
    """In one ground program and one circuit. Gives only the results that would be the same alone."""
    answering, tables = Answering(grounder, observed, settings), grounder.tables
    tables.budget = budget.part(0.4, grounding_steps(settings))
    tables.once_large = None if observed else partial(_stop_if_prunable, tables.base, queries)
    try:
        results = [DirectedResult(answering, query) for query in queries]
        found = {result: result.find_instances() for result in results}
        found = {
            result: solutions
            for result, solutions in found.items()
            if result.incomplete is None and (observed or len(solutions) <= _MANY_INSTANCES)
        }
        asked = [(result.query.goals, each) for result, solutions in found.items() for each in solutions]
        instances = iter(answering.answer(asked, budget, _MOST_EFFORT, estimates=False))
    except (Exhausted, _TooManyToList):
        return
    tables.once_large = None
    # The named constants include the query's own, and a surprise is told to each query that met it.
    if tables.footprint.everything or tables.surprises or tables.folded_too_much:
        return
    for result, solutions in found.items():
        result.instances, result.is_shared = list(islice(instances, len(solutions))), True
        if result.is_whole and len(result.instances) == len(solutions):
            yield result


def _is_whole(instance: Instance) -> bool:
    answer = instance.answer
    has_prior = answer.prior is not None or not instance.groups
    return answer.coverage_status is not Coverage.INCOMPLETE and has_prior and not instance.is_general


def _unevaluated_for(instance: Instance) -> Limit | None:
    if instance.stopped_by or not instance.cuts or instance.answer.components != UNKNOWN:
        return instance.stopped_by
    return next((cut.limit for cut in instance.cuts if cut.limit in (Limit.TIME, Limit.SIZE)), None)


class DirectedResult:
    def __init__(self, answering: Answering, query: Query) -> None:
        self.answering = answering
        self.grounder, self.settings, self.base = (
            answering.grounder,
            answering.settings,
            answering.grounder.tables.base,
        )
        self.query = query
        self.goals = tuple(map(self.base.normal, query.goals))
        self.variables = variables_in(arg for goal in query.goals for arg in goal.args)
        self.instances: list[Instance] = []
        self.incomplete: Cut | None = None  # why the list of answers may be incomplete
        self._certain_rows: Sequence[tuple[Term, ...]] = ()  # if the one instance stands for all of these
        self.is_shared = False  # its ground program serves other queries too

    @cached_property
    def report(self) -> Report:
        caveats: list[Caveat] = []
        if self.incomplete:
            caveats += incompleteness.incomplete([self.incomplete], incompleteness.MORE_ANSWERS)
        if not self.instances:
            caveats += incompleteness.surprising(self.grounder.tables.surprises)
        listed = self.listed([(instance, instance.answer) for instance in self.instances])
        report = assemble_report(spell_goals(self.query.goals), listed, caveats)
        if self._certain_rows and report.answers:
            answers = CertainAnswers(report.answers[0], self.query.goals, self.variables, self._certain_rows)
            return with_fields(report, answers=answers)
        return report

    @property
    def is_whole(self) -> bool:
        return all(map(_is_whole, self.instances))

    def with_instances(self, answering: Answering, instances: list[Instance]) -> DirectedResult:
        """The same list of answers, valued in a ground program that differs only in its confidences."""
        twin = copy(self)
        vars(twin).pop("report", None)
        twin.answering, twin.grounder, twin.settings = answering, answering.grounder, answering.settings
        twin.instances = instances
        return twin

    def conditions(self, observed: Observed | None) -> frozenset[object]:
        """What its answers depend on, of this evidence."""
        groups = 0
        for instance in self.instances if observed else ():
            groups |= observed.related(self.grounder, instance.literal.atom) if observed else 0
        return observed.conditions(groups) if observed else frozenset()

    def evaluate(
        self, solutions: Sequence[Mapping[Variable, Term]], budget: Budget, effort: float = 1.0
    ) -> list[Instance]:
        """The directed answers for these values of the query's variables."""
        instances = self.answering.answer([(self.query.goals, each) for each in solutions], budget, effort)
        if len(instances) < len(solutions):
            self.incomplete = self.incomplete or Cut(Limit.TIME, None)
        return instances

    def drop_unevaluated(self) -> None:
        """A long list of answers without values says less than one flag on the query."""
        limits = list(map(_unevaluated_for, self.instances))
        if len(reached := list(filter(None, limits))) > _MOST_UNEVALUATED:
            self.instances = [each for each, limit in zip(self.instances, limits, strict=True) if not limit]
            self.incomplete = self.incomplete or Cut(reached[0], None)

    def listed(self, answered: Iterable[tuple[Instance, Answer]]) -> list[Answer]:
        if (congruence := self.base.congruence) is None:
            return [answer for _, answer in answered]
        goals = self.query.goals
        return [
            named
            for each, answer in answered
            for named in under_each_name(answer, goals, each.values, congruence)
        ]

    def find_instances(self) -> list[Bindings]:
        source = self.query.source
        if not self.variables and not source:
            return [{}]
        self.grounder.tables.allow_terms_of(self.goals)
        if source:
            found, self.incomplete = self._asked_for(source)
            return list(map(readable, found))
        variables, rows, self.incomplete = self.grounder.rows(self.goals)
        tables = self.grounder.tables
        tables.count_answers(len(rows))
        if len(rows) > 1 and self._is_certain(tables.is_folded):
            self._certain_rows, rows = rows, rows[:1]
            self.grounder.take_as_certain(instance_of(self.goals, dict(zip(variables, rows[0], strict=True))))
        solutions = [dict(zip(variables, row, strict=True)) for row in rows]
        return solutions if all(map(is_ground, chain.from_iterable(rows))) else list(map(readable, solutions))

    def _is_certain(self, is_folded: Callable[[Literal], bool]) -> bool:
        """Whether one instance can stand for all, which differ only in the goals' own arguments."""
        args = (arg for goal in self.goals for arg in goal.args)
        is_flat = all(isinstance(arg, Variable) or is_plain(arg) for arg in args)
        is_spelled = not any(goal.predicate.startswith(HIDDEN) for goal in self.goals)
        return is_flat and is_spelled and not self.answering.observed and all(map(is_folded, self.goals))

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

    def add_named_instances(self, general: Instance, budget: Budget) -> None:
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
