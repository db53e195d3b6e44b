"""Model 1 on the ground program: the chance that some proof of a literal is available.

Opposition and exceptions are left out. Each activation event is one node, so proofs found elsewhere
can be joined to the directed ones with every shared event counted once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from gkp_grammar.statements import Literal
from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.directed.circuit import Circuit, Input, Link, Node
from gkp_reasoner.directed.counting import measure
from gkp_reasoner.directed.measurement import Value
from gkp_reasoner.directed.program import ActivationEvent, Application, Atom
from gkp_reasoner.report import Limit
from gkp_reasoner.settings import Settings


def availability(
    atoms: Mapping[Literal, Atom],
    literal: Literal | None,
    other_proofs: Iterable[Mapping[ActivationEvent, float]],
    admits: Callable[[Application], bool],
    settings: Settings,
    budget: Budget,
) -> Value:
    """The chance is the value's `support_for`. Each other proof gives its events with their confidences."""
    root = Node(Literal(True, "?available"))
    events: dict[ActivationEvent, Link] = {}
    literals: dict[Literal, Link] = {}
    queue: list[Literal] = []

    def active(event: ActivationEvent, confidence: float) -> Link:
        if event not in events:
            events[event] = Link(Node(root.atom, inputs=[Input(True, confidence)]), True)
        return events[event]

    def derived(premise: Literal) -> Link:
        if premise not in literals:
            literals[premise] = Link(Node(premise), True)
            queue.append(premise)
        return literals[premise]

    proofs = [Input(True, 1.0, tuple(active(*event) for event in proof.items())) for proof in other_proofs]
    root.connect(proofs if literal is None else [Input(True, 1.0, (derived(literal),)), *proofs])
    for conclusion in queue:
        applications = atoms[conclusion.atom].side(conclusion.positive)
        budget.spend(1 + len(applications))
        literals[conclusion].node.connect(
            Input(True, 1.0, (active(each.event, each.confidence), *map(derived, each.premises)))
            for each in applications
            if admits(each)
        )
    values = measure(Circuit([root]), [root], replace(settings, envelope=False), budget).values
    if root not in values:
        raise Exhausted(Limit.TIME)
    return values[root]
