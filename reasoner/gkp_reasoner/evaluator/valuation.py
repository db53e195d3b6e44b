"""The values of some atoms of a ground program: wired into one circuit, and measured together.

A loop of defaults through an atom is wired once more for it, assuming that it holds (the paper's appendix
B.3). The atoms that evidence bears on are measured twice: under it, and for their priors.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from gkp_grammar.statements import Literal
from gkp_reasoner.budget import Budget
from gkp_reasoner.evaluator.causes import Findings, Structure
from gkp_reasoner.evaluator.circuit.cycles import assume_credulously, is_well_founded, watch
from gkp_reasoner.evaluator.circuit.nodes import Circuit, Link, Node, Observation, Wiring, probe
from gkp_reasoner.evaluator.counting.measurement import Value
from gkp_reasoner.evaluator.counting.portfolio import measure
from gkp_reasoner.evaluator.evidence import Observed, observations_in
from gkp_reasoner.evaluator.grounding.backward_attacks import Attack, find_attacks
from gkp_reasoner.evaluator.grounding.grounder import Grounder
from gkp_reasoner.report import Caveat, Components
from gkp_reasoner.settings import Settings


class Outcome(NamedTuple):
    node: Node
    anchor: Node  # above the node and the evidence that bears on it
    structure: Structure
    findings: Findings | None  # None if the threshold model has no value
    cycle_caveats: tuple[Caveat, ...] = ()
    unresolved: float = 0.0
    groups: int = 0  # of the evidence that bears on it
    prior: Components | None = None

    @property
    def exact_value(self) -> Components | None:
        value = self.findings.measurement.values.get(self.node) if self.findings else None
        return value.components if value and not value.worlds and not self.unresolved else None


class Valuation:
    """Raises `Exhausted` if there is no time to wire the circuit. Without `estimates`, nothing is sampled."""

    def __init__(
        self,
        grounder: Grounder,
        observed: Observed | None,
        settings: Settings,
        estimates: bool,
        budget: Budget,
    ) -> None:
        self._grounder, self._observed, self._settings = grounder, observed, settings
        self._estimates, self._budget = estimates, budget
        self._attacks: list[Attack] = []

    def of(self, roots: Sequence[Literal], for_attacks: Budget | None) -> dict[Literal, Outcome]:
        grounder, observed = self._grounder, self._observed
        related = {
            root: groups for root in roots if observed and (groups := observed.related(grounder, root))
        }
        all_groups = 0
        for groups in related.values():
            all_groups |= groups
        seen = observed.members(all_groups) if observed else []
        for each in seen:
            grounder.ground((each.literal,))
        wiring = Wiring(grounder.atoms, self._settings, self._budget)
        nodes = wiring.wire([*roots, *(each.literal.atom for each in seen)])
        structure = Structure(Circuit(nodes[root] for root in roots), grounder.atoms)
        if for_attacks:
            grounder.tables.budget = for_attacks
            self._attacks = find_attacks(grounder.tables.base, grounder, self._literals_in(structure.circuit))
        outcomes = self._priors({root: nodes[root] for root in roots}, structure, wiring)
        if observed and related:
            under = self._measure([nodes[root] for root in related], None, observations_in(seen, nodes))
            for root, groups in related.items():
                outcomes[root] = under[root]._replace(groups=groups, prior=outcomes[root].exact_value)
                if findings := under[root].findings:
                    observed.note(all_groups, findings.measurement)
        return outcomes

    def _priors(
        self, nodes: Mapping[Literal, Node], structure: Structure, wiring: Wiring
    ) -> dict[Literal, Outcome]:
        outcomes: dict[Literal, Outcome] = {}
        for root, node in nodes.items():
            if node.alternates and (assumed := assume_credulously(root, structure.cycles.of(node), wiring)):
                own, loops = assumed
                outcome = self._measure([own], None, ())[root]
                if outcome.findings:
                    credulous = tuple(cycle.credulous() for cycle in loops)
                    outcomes[root] = outcome._replace(cycle_caveats=(*credulous, *outcome.cycle_caveats))
        return outcomes | self._measure(
            [node for root, node in nodes.items() if root not in outcomes], structure, ()
        )

    def _measure(
        self, roots: Sequence[Node], structure: Structure | None, observations: Sequence[Observation]
    ) -> dict[Literal, Outcome]:
        """A cycle through an exception has a value only if it is resolved in every world."""
        evidence = Link(probe(link for link, _ in observations), True)
        anchors = {root: probe([Link(root, True), evidence]) if observations else root for root in roots}
        structure = structure or Structure(Circuit(anchors.values()), self._grounder.atoms)
        circuit, cycles = structure.circuit, structure.all_cycles
        any_cycle = watch(circuit, cycles)
        excepted = [cycle for cycle in cycles if cycle.exception_edge]
        exception_cycle = any_cycle if len(excepted) == len(cycles) else watch(circuit, excepted)
        wanted = [root for root in roots if anchors[root] not in any_cycle or is_well_founded(self._settings)]
        watchers = {
            each[anchors[root]]: None
            for each in (any_cycle, exception_cycle)
            for root in wanted
            if anchors[root] in each
        }
        if watchers or observations:
            circuit = Circuit([*wanted, *watchers, *evidence.node.successors])
        measurement = measure(
            circuit, [*wanted, *watchers], self._settings, self._budget, observations, self._estimates
        )
        findings, values = Findings(structure, measurement, self._attacks), measurement.values
        # An unresolved world is one whatever the evidence, which could not be told in it.
        looping = list(
            {exception_cycle[anchors[root]]: None for root in wanted if anchors[root] in exception_cycle}
        )
        loops = (
            measure(Circuit(looping), looping, self._settings, self._budget).values
            if observations
            else values
        )
        outcomes = {}
        for root, anchor in anchors.items():
            outcome = Outcome(root, anchor, structure, findings)
            if anchor in any_cycle:
                beneath, unsettled = structure.cycles.of(anchor), values.get(any_cycle[anchor])
                loop = loops.get(exception_cycle[anchor]) if anchor in exception_cycle else None
                if not is_well_founded(self._settings) or (
                    anchor in exception_cycle and (not loop or loop.share)
                ):
                    causes = tuple(cause for cycle in beneath for cause in cycle.causes)
                    outcome = outcome._replace(findings=None, cycle_caveats=causes)
                else:
                    contests = tuple(cycle.contest for cycle in beneath if cycle.contest)
                    outcome = outcome._replace(
                        cycle_caveats=contests, unresolved=unsettled.share if unsettled else 0.0
                    )
                    _doubt_if_unsure(root, unsettled, values)
            outcomes[root.atom] = outcome
        return outcomes

    def _literals_in(self, circuit: Circuit) -> Iterator[Literal]:
        for literal in dict.fromkeys(node.atom for node in circuit.nodes if node.inputs):
            atom = self._grounder.atoms[literal]
            if atom.pro:
                yield literal
            if atom.con:
                yield literal.negated


def _doubt_if_unsure(root: Node, unresolved: Value | None, values: dict[Node, Value]) -> None:
    """A value is exact only if no world is unresolved, which a sample cannot show."""
    if unresolved is None:
        values.pop(root, None)
    elif unresolved.worlds and root in values and not values[root].worlds:
        components = values[root].components
        values[root] = Value(components, (components.confidence,) * 2, unresolved.worlds)
