"""The page that sets both sampled models beside the reported values."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import zip_longest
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
    return "\n\n".join([*blocks, "## The two models", _MODELS]) + "\n"


def _sample_of(sampling: Sampling, literal: str) -> Sample | None:
    """A reason that holds for the whole query holds for each instance."""
    found = {sample.literal: sample for sample in sampling.samples}
    return found.get(literal) or found.get(sampling.query)


def _comparison(answer: Answer | None, samples: dict[str, Sample | None]) -> Iterator[str]:
    """The activation cells are not the four components, so they stand apart from the table."""
    columns = {"Reported": _reported(answer)}
    remarks = [f"- Reported: {_status(answer)}."]
    agreement = None
    for model, sample in samples.items():
        counts = sample.counts if sample else None
        columns[model] = [estimate(counts) if counts else "none"]
        if counts is None:
            remark = f"outside its fragment. {sample.outside}" if sample else "not among its instances."
        elif isinstance(counts, ThresholdCounts):
            columns[model] += [share for _, share in shares(counts)]
            remark = f"{precision(counts)}."
            agreement = _agreement(answer, counts) if answer and wording.has_value(answer) else None
        else:
            remark = f"{precision(counts)}; {', '.join(map(' '.join, shares(counts)))}."
        remarks.append(f"- {model}: {escape(remark)}")
    names = ("confidence", *wording.COMPONENT_NAMES)
    if agreement:
        yield agreement
    yield table(["", *columns], zip_longest(names, *columns.values(), fillvalue=""))
    yield "\n".join(remarks)


def _reported(answer: Answer | None) -> list[str]:
    if answer is None or not wording.has_value(answer):
        return ["none"]
    values = numbers.components(answer.components, _DIGITS, numbers.is_counted(answer))
    return [numbers.confidence(answer, _DIGITS), *values]


def _status(answer: Answer | None) -> str:
    if answer is None:
        return "not listed as an answer of its own"
    return wording.accuracy(answer)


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
