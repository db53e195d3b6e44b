"""What the reference samplers found: in words, and as the JSON of `gkp sample --json`."""

from __future__ import annotations

from gkp_reasoner.samplers import ActivationCounts, Sample, Sampling, ThresholdCounts
from gkp_server.presentation import numbers, wording
from gkp_server.presentation.report_json import Json
from gkp_server.workspace.source import Place

_DIGITS = 3
_CELLS = ("query_only", "negation_only", "both", "neither", "unresolved")


def estimate(counts: ThresholdCounts | ActivationCounts) -> str:
    """The confidence. With unresolved worlds there is only a range."""
    if isinstance(counts, ThresholdCounts):
        return numbers.signed(counts.components.confidence, _DIGITS, exact=False)
    return "≈" + numbers.interval(counts.bounds, _DIGITS)


def precision(counts: ThresholdCounts | ActivationCounts) -> str:
    return (
        f"95% interval {numbers.sampled_interval(counts.interval)}, {wording.counted(counts.worlds, 'world')}"
    )


def shares(counts: ThresholdCounts | ActivationCounts) -> list[tuple[str, str]]:
    """Each component or cell by name, with its share of the worlds."""
    is_threshold = isinstance(counts, ThresholdCounts)
    names = wording.COMPONENT_NAMES if is_threshold else [cell.replace("_", " ") for cell in _CELLS]
    return [
        (name, numbers.component(count / counts.worlds, _DIGITS))
        for name, count in zip(names, counts, strict=False)
    ]


def sampling_json(sampling: Sampling, place: Place | None) -> Json:
    return {
        "query": sampling.query,
        "file": place.source.name if place else None,
        "line": place.line if place else None,
        "notes": sampling.notes,
        "answers": list(map(_sample_json, sampling.samples)),
    }


def _sample_json(sample: Sample) -> Json:
    counts = sample.counts
    common: Json = {
        "literal": sample.literal,
        "bindings": sample.bindings,
        "outside_fragment": sample.outside,
    }
    if counts is None:
        return common
    common |= {"worlds": counts.worlds, "interval": counts.interval}
    if isinstance(counts, ThresholdCounts):
        return {**common, **counts.components._asdict(), "confidence": counts.components.confidence}
    return {
        **common,
        "cells": dict(zip(_CELLS[:4], counts, strict=False)),
        "unresolved": counts.unresolved,
        "derived": {"query": counts.derived_for, "negation": counts.derived_against},
        "undecided": {"query": counts.undecided_for, "negation": counts.undecided_against},
        "bounds": counts.bounds,
        "confidence": None if counts.unresolved else counts.bounds[0],
    }
