"""The observations of a base, grounded once: which answers they bear on, and how many worlds they keep.

Conditioning is left out of the paper (appendix C.1). Here an observation keeps the worlds in which its
literal is usable, or those in which it is not. Observations with an uncertain atom in common form a group.
Groups are independent, so an answer needs only those that it has an atom in common with (d-separation:
Geiger, Verma and Pearl, 1990). A minimal impossible set is found by halving (Junker, "QuickXplain", 2004).
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

from gkp_grammar.formatting.printer import spell_literal
from gkp_grammar.statements import Evidence, Literal, StatementId
from gkp_grammar.terms import variables_in
from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator.circuit.cycles import find_cycles, is_well_founded, watch
from gkp_reasoner.evaluator.circuit.nodes import Circuit, Link, Node, Observation, Wiring
from gkp_reasoner.evaluator.counting.measurement import Measurement
from gkp_reasoner.evaluator.counting.portfolio import measure
from gkp_reasoner.evaluator.grounding.grounder import Grounder
from gkp_reasoner.evaluator.grounding.program import Atom, Cut
from gkp_reasoner.graphs import gather, reachable, strong_components
from gkp_reasoner.knowledge.choices import choice_name
from gkp_reasoner.knowledge.unification import instantiate
from gkp_reasoner.report import Caveat, EvidenceShare, Flag, Limit
from gkp_reasoner.settings import Settings


class Seen(NamedTuple):
    """A ground observation."""

    literal: Literal
    holds: bool
    statement: StatementId

    @property
    def text(self) -> str:
        return spell_literal(self.literal) if self.holds else f"\\+ {spell_literal(self.literal)}"


class Observed:
    """A set of groups is an integer with a bit for each. What a limit cuts short is in `cuts`."""

    def __init__(
        self, evidence: Mapping[StatementId, Evidence], grounder: Grounder, settings: Settings, budget: Budget
    ) -> None:
        self.evidence, self.grounder, self.settings = dict(evidence), grounder, settings
        self.cuts: list[Cut] = []
        self.seen = [
            each for statement, stated in evidence.items() for each in self._instances(statement, stated)
        ]
        self._groups: list[list[Seen]] = []
        self._group_of: dict[Hashable, int] = {}
        self._nodes: dict[Literal, Node] = {}
        self._related: WeakKeyDictionary[Grounder, dict[Literal, int]] = WeakKeyDictionary()
        self._conditions: dict[int, frozenset[object]] = {}
        self._measured, self._log_kept, self._is_sampled = 0, 0.0, False
        self._summary: tuple[EvidenceShare, Caveat | None] | None = None
        atoms = grounder.atoms
        beneath = reachable(
            (each.literal.atom for each in self.seen), lambda atom: atoms[atom].dependencies()
        )
        self.cuts += {cut: None for atom in beneath for cut in atoms[atom].cuts}
        try:
            self._nodes = Wiring(atoms, settings, budget).wire(each.literal.atom for each in self.seen)
            self._find_groups(Circuit(self._nodes.values()))
        except Exhausted as stop:
            self.cuts.append(Cut(stop.limit, None))

    def related(self, grounder: Grounder, atom: Literal) -> int:
        """The groups that bear on an atom of a ground program."""
        known, atoms = self._related.get(grounder, {}), grounder.atoms
        if atom not in known:

            def dependencies(each: Literal) -> list[Literal]:
                return atoms[each].dependencies()

            marks = {literal: self._marks(each) for literal, each in atoms.items()}
            known = self._related[grounder] = gather(
                strong_components(atoms, dependencies), dependencies, marks
            )
        return known[atom]

    def members(self, groups: int) -> list[Seen]:
        return [each for at, group in enumerate(self._groups) if groups >> at & 1 for each in group]

    def conditions(self, groups: int) -> frozenset[object]:
        """All about the evidence that the value of an answer with these groups depends on."""
        if groups not in self._conditions:
            self._conditions[groups] = frozenset([*self.members(groups), *self.cuts])
        return self._conditions[groups]

    def note(self, groups: int, measurement: Measurement) -> None:
        """Take the share of some groups from a count that was made under them anyway."""
        if not groups & self._measured and measurement.log_kept is not None:
            self._measured |= groups
            self._log_kept += measurement.log_kept
            self._is_sampled |= measurement.kept_is_sampled

    @property
    def known_summary(self) -> tuple[EvidenceShare, Caveat | None] | None:
        return self._summary

    def summary(self, budget: Budget) -> tuple[EvidenceShare, Caveat | None]:
        """The share of the worlds that are kept, and the error if there are none."""
        if self._summary is None:
            everything = (1 << len(self._groups)) - 1
            if (rest := everything & ~self._measured) and self._log_kept > -math.inf:
                self.note(rest, self._measure(self.members(rest), budget, estimates=True))
            is_sound = not self.cuts and self._settles(budget)
            if self._log_kept == -math.inf and is_sound:
                self._summary = EvidenceShare(-math.inf, True), self._impossibility(budget)
            elif self._measured == everything and self._log_kept > -math.inf:
                self._summary = (
                    EvidenceShare(min(self._log_kept, 0.0), is_sound and not self._is_sampled),
                    None,
                )
            else:
                self._summary = EvidenceShare(None, False), None
        return self._summary

    def _instances(self, statement: StatementId, stated: Evidence) -> Iterator[Seen]:
        grounder = self.grounder
        solutions, cut = grounder.solutions([stated.source]) if stated.source else ([{}], None)
        if cut:
            self.cuts.append(cut._replace(statement=cut.statement or statement))
        for solution in solutions:
            try:
                literal = instantiate(stated.literal, solution)
            except Exhausted as stop:
                self.cuts.append(Cut(stop.limit, statement))
                continue
            if variables_in(literal.args):
                error = f"The observation `{spell_literal(literal)[:200]}` keeps a variable."
                self.cuts.append(Cut(Limit.ERROR, statement, error))
            else:
                yield Seen(grounder.ground((literal,)), stated.holds, statement)

    def _find_groups(self, circuit: Circuit) -> None:
        linked: dict[Literal, list[Literal]] = {}
        for component in circuit.schedule(self._nodes.values()):
            for node in (node for node in component if node.inputs):
                linked.setdefault(node.atom, [])
                for other in circuit.uncertain_successors(node):
                    if other.inputs or other.chances:
                        linked[node.atom].append(other.atom)
                        linked.setdefault(other.atom, []).append(node.atom)
        for each in self.seen:
            atom = each.literal.atom
            if atom not in self._group_of:
                members = reachable([atom], linked.__getitem__) if atom in linked else ()
                self._group_of.update(dict.fromkeys(members, len(self._groups)))
                self._groups.append([])
            self._groups[self._group_of.get(atom, -1)].append(each)

    def _marks(self, atom: Atom) -> int:
        drawn = (
            choice_name(each.rule.drawn[0], each.values) for each in (*atom.pro, *atom.con) if each.rule.drawn
        )
        return sum({1 << self._group_of[name] for name in (atom.literal, *drawn) if name in self._group_of})

    def _measure(self, seen: Sequence[Seen], budget: Budget, estimates: bool) -> Measurement:
        observations = observations_in(seen, self._nodes)
        circuit = Circuit(each.link.node for each in observations)
        return measure(circuit, (), self.settings, budget, observations, estimates)

    def _settles(self, budget: Budget) -> bool:
        """Whether every observed literal has a value in the threshold model."""
        circuit = Circuit(self._nodes.values())
        cycles = list(find_cycles(circuit))
        if cycles and not is_well_founded(self.settings):
            return False
        watched = watch(circuit, (cycle for cycle in cycles if cycle.exception_edge))
        watchers = list({watched[node]: None for node in self._nodes.values() if node in watched})
        values = measure(Circuit(watchers), watchers, self.settings, budget).values
        return all(each in values and not values[each].share for each in watchers)

    def _impossibility(self, budget: Budget) -> Caveat:
        def is_impossible(seen: Sequence[Seen]) -> bool:
            return self._measure(seen, budget, estimates=False).log_kept == -math.inf

        def minimal(kept: list[Seen], candidates: list[Seen], grew: bool) -> list[Seen]:
            if grew and is_impossible(kept):
                return []
            if len(candidates) == 1:
                return candidates
            first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
            needed = minimal([*kept, *first], second, True)
            return [*minimal([*kept, *needed], first, bool(needed)), *needed]

        culprits = minimal([], self.seen, False)
        texts = [f"`{each.text}`" for each in culprits]
        if len(texts) == 1:
            detail = f"The observation {texts[0]} holds in no world."
        else:
            detail = f"The observations {', '.join(texts[:-1])} and {texts[-1]} cannot hold together."
        statements = tuple({each.statement: None for each in culprits})
        return Caveat(Flag.IMPOSSIBLE_EVIDENCE, statements, tuple(each.text for each in culprits), detail)


def observations_in(seen: Iterable[Seen], nodes: Mapping[Literal, Node]) -> list[Observation]:
    return [Observation(Link(nodes[each.literal.atom], each.literal.positive), each.holds) for each in seen]
