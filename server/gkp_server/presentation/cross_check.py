"""The page that sets both sampled models beside the reported values."""

from __future__ import annotations

from collections.abc import Iterator
from math import sqrt

from gkp_reasoner.report import Answer, Components, Flag, Report
from gkp_reasoner.samplers import Sample, Sampling, ThresholdCounts
from gkp_server.presentation import numbers, wording
from gkp_server.presentation.markdown import code, escape, link, table
from gkp_server.presentation.sampling import estimate, precision, shares
from gkp_server.workspace.source import Place

_DIGITS = 3
# Chance alone passes this about once in 150,000 comparisons.
_STANDARD_ERRORS = 4.5
_MODELS = (
    "The **threshold** model settles opposition at every premise before the premise is used. The"
    " **activation** model keeps or deletes each ground statement by a coin and asks what can be proved, so"
    " it ignores evidence against a premise and also runs rules backwards. Where that matters the two differ,"
    " and neither is in error. Both samplers are independent of the code that reports the value."
)


def cross_check_markdown(report: Report, threshold: Sampling, activation: Sampling, query: Place) -> str:
    blocks = [
        f"# Cross-check of {code(wording.shortened(report.query))}",
        f"Asked at {link(query)}. This page does not follow later edits.",
        _MODELS,
        *map(escape, dict.fromkeys((*threshold.notes, *activation.notes))),
    ]
    answers = {answer.literal: answer for answer in report.answers}
    sampled = dict.fromkeys(
        sample.literal for sampling in (threshold, activation) for sample in sampling.samples if sample.counts
    )
    literals = [*filter(sampled.__contains__, answers), *(each for each in sampled if each not in answers)]
    for literal in literals or list(answers)[:1] or [report.query]:
        samples = {"Threshold": _sample_of(threshold, literal), "Activation": _sample_of(activation, literal)}
        blocks += [f"## {code(wording.shortened(literal))}", *_comparison(answers.get(literal), samples)]
    if left_out := len(answers.keys() - sampled.keys()) - (not literals and bool(answers)):
        blocks.append(f"Not sampled: {wording.counted(left_out, 'more reported answer')}.")
    return "\n\n".join(blocks) + "\n"


def _sample_of(sampling: Sampling, literal: str) -> Sample | None:
    """A reason that holds for the whole query holds for each instance."""
    found = {sample.literal: sample for sample in sampling.samples}
    return found.get(literal) or found.get(sampling.query)


def _comparison(answer: Answer | None, samples: dict[str, Sample | None]) -> Iterator[str]:
    rows = [["Reported", *_reported(answer)]]
    for model, sample in samples.items():
        if sample and (counts := sample.counts):
            cells = " · ".join(f"{name} {share}" for name, share in shares(counts))
            rows.append([model, estimate(counts), cells, precision(counts)])
        else:
            reason = f"Outside its fragment. {sample.outside}" if sample else "Not among its instances."
            rows.append([model, "none", escape(reason), ""])
    yield table(["", "Confidence", "Parts", "Status"], rows)
    threshold = samples["Threshold"]
    if answer and wording.has_value(answer) and threshold and isinstance(threshold.counts, ThresholdCounts):
        yield _agreement(answer, threshold.counts)


def _reported(answer: Answer | None) -> list[str]:
    if answer is None or not wording.has_value(answer):
        return ["none", "No value." if answer else "Not listed as an answer of its own.", ""]
    values = numbers.components(answer.components, _DIGITS, numbers.is_counted(answer))
    parts = " · ".join(map(" ".join, zip(wording.COMPONENT_NAMES, values, strict=True)))
    status = f"{code(answer.calculation)}, {'exact' if answer.exact else 'not exact'}"
    return [numbers.confidence(answer, _DIGITS), parts, status]


def _agreement(answer: Answer, counts: ThresholdCounts) -> str:
    if _fits(answer.components, counts):
        return "The reported value **agrees** with the threshold sample, within sampling error."
    differs = "The reported value **differs** from the threshold sample"
    if answer.directed and _fits(answer.directed, counts):
        return f"{differs}, since it counts proofs that are not directed. The directed value agrees."
    flags = ", ".join(code(flag) for flag in answer.flags if flag is not Flag.CONTESTED)
    cause = (
        f"It is flagged {flags}." if flags else "That is expected only if the model setting is another one."
    )
    return f"{differs} by more than sampling error. {cause}"


def _fits(components: Components, counts: ThresholdCounts) -> bool:
    """A few worlds of slack, since the normal approximation fails for rare events."""
    expected = (max(share, 0.0) * counts.worlds for share in components)
    return all(
        abs(count - mean) <= _STANDARD_ERRORS * sqrt(mean * abs(1 - mean / counts.worlds)) + 3
        for count, mean in zip(counts, expected, strict=True)
    )
