"""The proofs of a report as numbered steps that link to their statements."""

from __future__ import annotations

from collections.abc import Iterator

from gkp_reasoner.report import Inference, Proof, Report, Step
from gkp_server.presentation import numbers, wording
from gkp_server.presentation.markdown import code, escape, link
from gkp_server.presentation.report_markdown import MOST_ANSWERS
from gkp_server.workspace.root import Root

_MOST_STEPS = 200
_UNUSUAL = frozenset({Inference.CONTRAPOSITION, Inference.FACTORING, Inference.PARAMODULATION})


def proofs_markdown(report: Report, root: Root, digits: int) -> Iterator[str]:
    for answer in wording.strongest(report.answers, MOST_ANSWERS):
        for side, proofs in (("for", answer.proofs_for), ("against", answer.proofs_against)):
            for number, proof in enumerate(proofs, 1):
                strength = escape(numbers.component(proof.strength, digits))
                literal = code(wording.shortened(answer.literal))
                yield f"### Proof {number} {side} {literal}, of strength {strength}"
                yield "\n".join(_steps(proof, root))


def _steps(proof: Proof, root: Root) -> Iterator[str]:
    skipped = max(len(proof.steps) - _MOST_STEPS, 0)
    if skipped:
        yield f"The first {wording.counted(skipped, 'step')} of this proof are left out.\n"
    for number, step in enumerate(proof.steps[skipped:], skipped + 1):
        yield f"{number}. {code(wording.shortened(step.conclusion))}: {', '.join(_grounds(step, root))}"


def _grounds(step: Step, root: Root) -> Iterator[str]:
    if step.inference is not Inference.APPLICATION:
        yield f"**{step.inference}**" if step.inference in _UNUSUAL else step.inference
    if step.premises:
        yield "from " + " and ".join(str(premise + 1) for premise in step.premises)
    if step.statement is not None and (place := root.place(step.statement)):
        yield f"{'by' if step.premises else 'stated at'} {link(place)}"
    elif step.inference is Inference.APPLICATION and not step.premises:
        yield "built in"
    if step.confidence != 1:
        yield f"confidence {step.confidence}"
    yield from (f"unless {code(wording.shortened(exception))}" for exception in step.exceptions)
