"""One answer's ground program and circuit, built apart from the reasoner's own.

A probe is an extra node, so that the evaluator can measure any conjunction of states: the configurations
of the paper's section 5.2.3.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from gkp_grammar.formatting.printer import spell_goals, spell_literal
from gkp_grammar.statements import Literal, Query, StatementId
from gkp_reasoner.budget import Budget
from gkp_reasoner.evaluator.answers import grounding_steps
from gkp_reasoner.evaluator.causes import Structure
from gkp_reasoner.evaluator.circuit.nodes import Assumption, Circuit, Input, Link, Node, Wiring
from gkp_reasoner.evaluator.counting.portfolio import measure
from gkp_reasoner.evaluator.grounding.grounder import CONJUNCTION, Grounder
from gkp_reasoner.evaluator.grounding.merging import merged
from gkp_reasoner.evaluator.grounding.program import Atom
from gkp_reasoner.explanations.data import Accuracy, Estimate
from gkp_reasoner.knowledge.base import KnowledgeBase
from gkp_reasoner.settings import Settings

_PROBE = Literal(True, "?probe")


def grounder_for(base: KnowledgeBase, query: Query, settings: Settings, budget: Budget) -> Grounder:
    return Grounder(merged(base), query.goals, budget.part(0.5, grounding_steps(settings)))


def statements_beneath(grounder: Grounder) -> Iterator[StatementId]:
    """Those of the ground program, nearest to the answer first."""
    for atom in grounder.atoms.values():
        yield from (each.statement for each in (*atom.pro, *atom.con) if each.statement is not None)


def probe(usable: Iterable[Link], unusable: Iterable[Link] = ()) -> Node:
    """A node whose support is the share of the worlds that meet these conditions."""
    node = Node(_PROBE)
    node.connect([Input(True, 1.0, tuple(usable), tuple(unusable))])
    return node


class AnswerCircuit:
    """Raises `Exhausted` if there is no time to wire the circuit."""

    def __init__(
        self,
        grounder: Grounder,
        goals: tuple[Literal, ...],
        credulous: bool,
        settings: Settings,
        budget: Budget,
    ) -> None:
        self.goals, self.settings, self._budget = goals, settings, budget
        literal = grounder.ground(goals)
        self.atoms = grounder.atoms
        self._is_renamed = len(goals) == 1 and literal != goals[0]
        wiring = Wiring(self.atoms, settings, budget)
        self._wire(wiring, literal, None)
        if credulous:
            members = (
                member for cycle in self.structure.cycles.of(self.root.node) for member in cycle.members
            )
            contexts = frozenset(member.absent for member in members if member.atom == literal.atom)
            self._wire(wiring, literal, Assumption(literal.atom, contexts, wiring.loop_through(literal.atom)))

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
        structure = Structure(Circuit(nodes), {**self.atoms, _PROBE: Atom(_PROBE)})
        valued = [node for node in nodes if not structure.cycles.of(node)]
        estimates = {}
        for node, value in measure(structure.circuit, valued, self.settings, self._budget).values.items():
            self._budget.stay_responsive()
            accuracy = Accuracy.SAMPLED if value.worlds else Accuracy.EXACT
            estimates[node] = Estimate(
                value.components, Accuracy.CUT_OFF if structure.cuts.of(node) else accuracy
            )
        return estimates

    def _wire(self, wiring: Wiring, literal: Literal, assumption: Assumption | None) -> None:
        self.root = Link(wiring.wire([literal.atom], assumption)[literal.atom], literal.positive)
        self.structure = Structure(Circuit([self.root.node]), self.atoms)
