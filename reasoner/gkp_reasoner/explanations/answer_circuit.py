"""One answer's ground program, and a circuit for it that is built apart from the reasoner's own.

A probe is an extra node, so that the evaluator can measure any conjunction of states: the configurations
of the paper's section 5.2.3.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from gkp_grammar.formatting.printer import spell_goals, spell_literal
from gkp_grammar.statements import Evidence, Literal, Query, StatementId
from gkp_reasoner.budget import Budget
from gkp_reasoner.evaluator.answers import grounding_steps
from gkp_reasoner.evaluator.causes import Structure
from gkp_reasoner.evaluator.circuit.cycles import assume_credulously, is_well_founded, watch
from gkp_reasoner.evaluator.circuit.nodes import Circuit, Link, Node, Wiring
from gkp_reasoner.evaluator.counting.portfolio import measure
from gkp_reasoner.evaluator.evidence import Observed, Seen, observations_in
from gkp_reasoner.evaluator.grounding.grounder import CONJUNCTION, Grounder
from gkp_reasoner.evaluator.grounding.merging import merged
from gkp_reasoner.evaluator.grounding.program import Atom
from gkp_reasoner.evaluator.result import DirectedResult
from gkp_reasoner.explanations.data import Accuracy, Estimate
from gkp_reasoner.knowledge.base import KnowledgeBase
from gkp_reasoner.settings import Settings


def grounder_for(base: KnowledgeBase, query: Query, settings: Settings, budget: Budget) -> Grounder:
    return Grounder(merged(base), query.goals, budget.part(0.5, grounding_steps(settings)))


def evidence_on(
    literal: Literal,
    evidence: Mapping[StatementId, Evidence],
    grounder: Grounder,
    settings: Settings,
    budget: Budget,
) -> list[Seen]:
    """The observations that bear on a literal of the ground program. They are added to it."""
    if not evidence:
        return []
    apart = Grounder(grounder.tables.base, (), budget.part(0.3, grounding_steps(settings)))
    observed = Observed(evidence, apart, settings, budget)
    seen = observed.members(observed.related(grounder, literal.atom))
    for each in seen:
        grounder.ground((each.literal,))
    return seen


def statements_beneath(grounder: Grounder) -> Iterator[StatementId]:
    """Those of the ground program, nearest to the answer first."""
    for atom in grounder.atoms.values():
        yield from (each.statement for each in (*atom.pro, *atom.con) if each.statement is not None)


class GroundAnswer(NamedTuple):
    atoms: Mapping[Literal, Atom]
    literal: Literal  # stands for the goals
    seen: list[Seen]  # the observations that bear on it


def already_ground(known: DirectedResult | None, goals: tuple[Literal, ...]) -> GroundAnswer | None:
    """If the query's own ground program has all the applications behind this answer."""
    if known is None or known.grounder.tables.has_folded or known.grounder.tables.was_cut:
        return None
    observed = known.answering.observed
    for each in known.instances:
        if each.goals == goals and repr(each.goals) == repr(goals):  # `7 / 2` equals `7.0 / 2`
            seen = observed.members(each.groups) if observed else []
            return GroundAnswer(known.grounder.atoms, each.literal, seen) if each.answer.exact else None
    return None


class AnswerCircuit:
    """Raises `Exhausted` if there is no time to wire the circuit."""

    def __init__(
        self,
        ground: GroundAnswer,
        goals: tuple[Literal, ...],
        credulous: bool,
        settings: Settings,
        budget: Budget,
    ) -> None:
        self.goals, self.settings, self._budget = goals, settings, budget
        self.atoms, literal, seen = ground
        self._is_renamed = len(goals) == 1 and literal != goals[0]
        wiring = Wiring(self.atoms, settings, budget)
        nodes = wiring.wire([literal.atom, *(each.literal.atom for each in seen)])
        node, self._observations = nodes[literal.atom], observations_in(seen, nodes)
        self.evidence = tuple({each.statement: None for each in seen})
        self.structure = Structure(Circuit([node]), self.atoms)
        if credulous and (
            assumed := assume_credulously(literal.atom, self.structure.cycles.of(node), wiring)
        ):
            node = assumed[0]
            self.structure = Structure(Circuit([node]), self.atoms)
        self.root = Link(node, literal.positive)

    def spell(self, link: Link) -> str:
        atom = link.node.atom
        if atom.predicate == CONJUNCTION:
            return spell_goals(self.goals)
        if link.node is self.root.node and self._is_renamed:
            atom = self.goals[0].atom
        return spell_literal(atom if link.positive else atom.negated)

    def is_assumed(self, node: Node) -> bool:
        """Whether the node stands for the query inside a credulous loop."""
        atom = self.atoms[node.atom]
        unwritten = any(each.statement is None for each in node.inputs)
        return unwritten and all(each.statement is not None for each in (*atom.pro, *atom.con))

    def measure(self, nodes: Iterable[Node]) -> dict[Node, Estimate]:
        """Values for these nodes, some of which may be probes, and for the two-sided ones beneath."""
        nodes = list(nodes)
        observed = [each.link.node for each in self._observations]
        structure = Structure(Circuit(nodes), self.atoms)
        watchers = watch(structure.circuit, structure.all_cycles)
        valued = [node for node in nodes if node not in watchers or is_well_founded(self.settings)]
        valued += {watchers[node]: None for node in valued if node in watchers}
        circuit = Circuit([*valued, *observed]) if watchers or observed else structure.circuit
        values = measure(circuit, valued, self.settings, self._budget, self._observations).values
        estimates = {}
        for node in (node for node in structure.circuit.nodes if node in values):
            self._budget.stay_responsive()
            unresolved = values.get(watchers[node]) if node in watchers else None
            if structure.cuts.of(node):
                accuracy = Accuracy.CUT_OFF
            elif node in watchers and (unresolved is None or unresolved.share):
                accuracy = Accuracy.UNRESOLVED
            else:
                accuracy = Accuracy.SAMPLED if values[node].worlds else Accuracy.EXACT
            estimates[node] = Estimate(values[node].components, accuracy)
        return estimates
