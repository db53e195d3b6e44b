"""From a query to its ground program: both sides of every atom it depends on, and their exceptions.

Breadth first from the query, the tables give all applications for an atom and against it. Their premises
and derivable exceptions are the next atoms. This is the directed search of the paper's section 6.4,
without its caps.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain

from gkp_grammar.statements import Literal, Rule, Unless
from gkp_grammar.terms import Term, Variable, is_ground, subterms, variables_in
from gkp_reasoner.arithmetic import decide, is_built_in
from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator.grounding.program import Application, Atom, Cut, needed_by, users_among
from gkp_reasoner.evaluator.grounding.tabling.decimals import spelling
from gkp_reasoner.evaluator.grounding.tabling.left_to_right import with_nameless_values
from gkp_reasoner.evaluator.grounding.tabling.recording import folded
from gkp_reasoner.evaluator.grounding.tabling.table import Table
from gkp_reasoner.evaluator.grounding.tabling.tables import Tables
from gkp_reasoner.graphs import reachable
from gkp_reasoner.knowledge.base import KnowledgeBase
from gkp_reasoner.knowledge.choices import why_not_a_choice
from gkp_reasoner.knowledge.directed_reading import is_gate
from gkp_reasoner.knowledge.unification import Bindings, instantiate, replace
from gkp_reasoner.report import Limit

# The atom that stands for a conjunction. No statement can name it.
CONJUNCTION = "?conjunction"
# So many atoms share one search. If time runs out, those of the earlier searches are whole.
AT_ONCE = 2_048


class Grounder:
    """Never raises `Exhausted`: what the budget cuts short is recorded as a `Cut`."""

    def __init__(self, base: KnowledgeBase, goals: Sequence[Literal], budget: Budget) -> None:
        self.tables = Tables(base, goals, budget)
        self.atoms: dict[Literal, Atom] = {}
        # For exceptions once an endless search has used up the budget, or it would leave them all unseen.
        self.reserve: Budget | None = None
        # After this, not even the applications that the search has found already are taken up.
        self.cutoff: Budget | None = None
        self.given_up: dict[Literal, bool] = {}  # each with the side that can be derived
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
        return self.ground_all([tuple(map(self.tables.base.normal, goals))])[0]

    def ground_all(
        self, asked: Sequence[tuple[Literal, ...]], is_given_up: Callable[[Atom], bool] | None = None
    ) -> list[Literal]:
        """For goals in normal form. An atom that is given up keeps its cuts, and no application."""
        self.tables.allow_terms_of(chain.from_iterable(asked))
        self._expand(
            [goal.atom for goals in asked for goal in goals if len(goals) == 1 or not decide(goal)],
            is_given_up,
        )
        return [goals[0] if len(goals) == 1 else self._conjunction(goals) for goals in asked]

    def resting_on_given_up(self) -> dict[Literal, tuple[Cut, ...]]:
        """Those atoms and all above them, each with the cuts of one."""
        users = users_among(self.atoms) if self.given_up else {}
        cuts = {literal: self.atoms[literal].cuts for literal in self.given_up}
        for literal in reachable(self.given_up, lambda each: users.get(each, ())):
            for user in users.get(literal, ()):
                cuts.setdefault(user, cuts[literal])
        return cuts

    def _conjunction(self, goals: tuple[Literal, ...]) -> Literal:
        if goals not in self._conjunctions:
            root = self._conjunctions[goals] = Literal(True, CONJUNCTION, (len(self._conjunctions),))
            premises = self.tables.distinct(goal for goal in goals if not decide(goal))
            cuts = tuple(cut for premise in premises for cut in self.atoms[premise.atom].cuts)
            atom = self.atoms[root] = Atom(root, [], [], cuts)
            if all(
                self.atoms[each.atom].side(each.positive) or self.given_up.get(each.atom) == each.positive
                for each in premises
            ):
                atom.pro.append(Application(None, Rule((root,), goals), (), root, premises))
        return self._conjunctions[goals]

    def _expand(self, level: list[Literal], is_given_up: Callable[[Atom], bool] | None) -> None:
        """The atoms of one level are searched for together, so that they share their joins."""
        atoms, tables = self.atoms, self.tables
        while level:
            fresh, known = [], []
            for literal in level:
                if literal in atoms:
                    known.append(literal)
                else:
                    atom = atoms[literal] = Atom(literal, [], [])
                    fresh.append(atom)
            level = []
            for first in range(0, len(fresh), AT_ONCE):
                some = fresh[first : first + AT_ONCE]
                tables.budget.stay_responsive(len(some))
                if self.cutoff and not self.cutoff.seconds_left:
                    tables.was_cut = True
                    for atom in some:
                        atom.note(Cut(Limit.TIME, None))
                    continue
                self._find_applications(some)
                for atom in filter(is_given_up, some) if is_given_up else ():
                    self.given_up[atom.literal] = bool(atom.pro)
                    atom.pro, atom.con = [], []
                self._check_applications(some)
                needed = needed_by(each for atom in some for each in atom.both)
                if tables.folds:
                    self.take_as_certain(dict.fromkeys(needed))
                level += [each if each.positive else each.negated for each in needed]
            for literal in filter(tables.depends_on_spelling, known):
                self._compare_spellings(literal)

    def _find_applications(self, atoms: list[Atom]) -> None:
        tables = self.tables
        by_predicate: dict[tuple[str, int], list[Atom]] = {}
        for atom in atoms:
            by_predicate.setdefault((atom.literal.predicate, len(atom.literal.args)), []).append(atom)
        sides: list[tuple[Atom, Literal, Table | Cut | None]] = []
        for (predicate, arity), alike in by_predicate.items():
            for positive in (True, False):
                called = (positive, predicate, arity)
                if called in tables.base.definitions or is_built_in(alike[0].literal):
                    literals = [atom.literal if positive else atom.literal.negated for atom in alike]
                    sides += zip(alike, literals, tables.announce(literals), strict=True)
                else:
                    tables.footprint.record_ground(called, [atom.literal.args for atom in alike])
        tables.run()
        for atom, literal, source in sides:
            atom.side(literal.positive).extend(tables.applications(literal))
            if source:
                atom.note(source.incomplete if isinstance(source, Table) else source)

    def _check_applications(self, atoms: list[Atom]) -> None:
        special = [(atom, each) for atom in atoms for each in atom.both if each.rule.drawn or each.exceptions]
        computed: dict[Atom, None] = {}
        for atom, each in special:
            if drawn := each.rule.drawn:
                if error := why_not_a_choice(each.rule, each.values, each.conclusion):
                    atom.note(Cut(Limit.ERROR, drawn[0].statement, error))
                if drawn[0].is_computed:
                    computed[atom] = None
        budget = self.tables.budget
        try:
            self._check_exceptions([(atom, each) for atom, each in special if each.exceptions])
        finally:
            self.tables.budget = budget
        for atom in computed:
            atom.pro, atom.con = ([each for each in side if each.can_happen] for side in (atom.pro, atom.con))

    def take_as_certain(self, derivable: Iterable[Literal]) -> None:
        """Nothing more is asked about those of them that are certain."""
        for literal in filter(self.tables.is_folded, derivable):
            if literal.atom not in self.atoms and not self.tables.base.facts(literal):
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
            for statement, _ in own ^ other:
                atom.note(Cut(Limit.SPELLING, statement))

    def _check_exceptions(self, users: list[tuple[Atom, Application]]) -> None:
        tables, announced = self.tables, []
        for atom, user in users:
            values = dict(zip(user.rule.variables, user.values, strict=True))
            try:
                literals = [tables.base.normal(instantiate(each.literal, values)) for each in user.exceptions]
            except Exhausted as stop:
                atom.note(Cut(stop.limit, user.statement))
                continue
            announced.append((atom, user, literals))
            for literal in literals:
                if all(map(is_ground, literal.args)) and not is_gate(literal, user.conclusion):
                    tables.announce([literal], as_calls=True)
        for atom, user, literals in announced:
            if self.reserve and (tables.budget.steps_left <= 0 or not tables.budget.seconds_left):
                tables.budget = self.reserve
            try:
                self._attach_exceptions(atom, user, literals)
            except Exhausted as stop:
                atom.note(Cut(stop.limit, user.statement))

    def _attach_exceptions(self, atom: Atom, user: Application, literals: list[Literal]) -> None:
        conclusion, normal = user.conclusion, self.tables.base.normal
        blockers: dict[object, Unless] = {}
        for literal, (_, priority) in zip(literals, user.exceptions, strict=True):
            instances = [literal] if is_gate(literal, conclusion) else self._derivable(literal, atom, user)
            for instance in map(normal, instances):
                if instance == conclusion:
                    user.self_blocking = True
                elif is_gate(instance, conclusion):
                    user.gates += (priority,)
                else:
                    blockers[instance, spelling(instance.args), priority] = Unless(instance, priority)
        user.blockers = tuple(blockers.values())

    def _derivable(self, literal: Literal, atom: Atom, user: Application) -> Iterator[Literal]:
        if all(map(is_ground, literal.args)):
            cut = self.tables.settle(literal, as_a_call=True)
            atom.note(cut and cut._replace(statement=cut.statement or user.statement))
            if self.tables.applications(literal):
                yield literal
            return
        solutions, cut = self.solutions([literal], every_spelling=True)
        atom.note(cut._replace(statement=cut.statement or user.statement) if cut and cut.error else cut)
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
            atom.note(None if whole else Cut(Limit.SIZE, user.statement))
            for choice in choices:
                self.tables.budget.spend()
                yield instantiate(instance, choice)


def _decimals(terms: tuple[Term, ...]) -> list[bool]:
    return [isinstance(part, float) for part in subterms(terms)]
