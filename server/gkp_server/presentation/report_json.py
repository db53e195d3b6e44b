"""Reports as the JSON of `gkp run --json`. Keys may be added, never changed."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any, TypeAlias

from gkp_grammar.statements import StatementId
from gkp_reasoner.report import AlikeAnswers, Answer, Caveat, Components, EvidenceShare, Report
from gkp_server.presentation import wording
from gkp_server.presentation.causes import sentence_for
from gkp_server.workspace.root import Root
from gkp_server.workspace.source import Place

SCHEMA = 1
_ANSWERS_AT_ONCE = 2_000

Json: TypeAlias = dict[str, Any]


def report_json(report: Report, root: Root, place: Place | None, stake: float | None = None) -> Json:
    return {
        "query": report.query,
        "file": place.source.name if place else None,
        "line": place.line if place else None,
        "result": report.result,
        "flags": list(report.flags),
        "caveats": [_caveat(caveat, None, root) for caveat in report.caveats],
        **({"evidence": _evidence(report.evidence)} if report.evidence else {}),
        "answers": [answer_json(answer, root, stake) for answer in report.answers],
    }


def report_text(report: Report, root: Root, place: Place | None, stake: float | None) -> Iterator[str]:
    """The same as JSON text, in pieces, so that a million answers need not be held at once."""
    answers = report.answers
    if not isinstance(answers, AlikeAnswers):
        yield json.dumps(report_json(report, root, place, stake))
        return
    yield json.dumps(report_json(replace(report, answers=()), root, place)).removesuffix("]}")
    shared = answer_json(answers[0], root, stake)
    del shared["literal"]
    keys = ", ".join(f"{json.dumps(name).replace('%', '%%')}: %s" for name in shared.pop("bindings"))
    form, rest = f'{{"literal": %s, "bindings": {{{keys}}}, ', json.dumps(shared)[1:]
    quoted = json.encoder.encode_basestring_ascii
    texts = (form % (quoted(literal), *map(quoted, values)) for literal, values in answers.spelled())
    separator = ""
    while piece := list(islice(texts, _ANSWERS_AT_ONCE)):
        yield separator + f"{rest}, ".join(piece) + rest
        separator = ", "
    yield "]}"


def answer_json(answer: Answer, root: Root, stake: float | None = None) -> Json:
    optional = {
        "interval": answer.interval,
        "directed": answer.directed and _components(answer.directed),
        "fallback": answer.fallback and _components(answer.fallback),
        "prior": answer.prior and _components(answer.prior),
        "envelope": answer.envelope,
        "stake": None if stake is None else answer.stake(stake),
    }
    return {
        "literal": answer.literal,
        "bindings": answer.bindings | _alternatives(answer),
        **_components(answer.components),
        "unresolved": answer.unresolved,
        "calculation": answer.calculation,
        "coverage_status": answer.coverage_status,
        "polarity_status": answer.polarity_status,
        "flags": list(answer.flags),
        "conflict_sources": [source.atom for source in answer.conflict_sources],
        "caveats": [
            _caveat(caveat, answer, root) for caveat in answer.caveats if wording.lowers_trust(caveat)
        ],
        **{key: value for key, value in optional.items() if value is not None},
    }


def place_json(place: Place) -> Json:
    return {"file": place.source.name, "line": place.line, "column": place.column}


def _alternatives(answer: Answer) -> dict[str, str]:
    """For a disjunction of instances, `X.1` is the value of X in the first."""
    numbered = enumerate(answer.alternatives, start=1)
    return {f"{name}.{number}": value for number, bindings in numbered for name, value in bindings.items()}


def _evidence(kept: EvidenceShare) -> Json:
    log10 = kept.log / math.log(10) if kept.log is not None and math.isfinite(kept.log) else None
    return {"share": kept.share, "log10_share": log10, "exact": kept.exact}


def _components(components: Components) -> Json:
    return {**components._asdict(), "confidence": components.confidence}


def _caveat(caveat: Caveat, answer: Answer | None, root: Root) -> Json:
    return {
        "flag": caveat.flag,
        "message": sentence_for(caveat, answer),
        "statements": _places(caveat.statements, root),
        **({"limit": caveat.limit} if caveat.limit else {}),
    }


def _places(statements: Iterable[StatementId], root: Root) -> list[Json]:
    return [place_json(place) for place in root.places(statements)]
