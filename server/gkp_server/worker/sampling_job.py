"""The job that runs a reference sampler on the worker's statements."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from gkp_grammar.statements import Query
from gkp_reasoner.reasoner import Reasoner
from gkp_reasoner.samplers import Sampling, sample
from gkp_reasoner.settings import Model


def draw_worlds(reasoner: Reasoner, poll: Callable[[], bool], query: Query, model: Model) -> Sampling:
    query = reasoner.linker.host(query)
    return sample(
        reasoner.base.rules.values(),
        query,
        replace(reasoner.settings, model=model),
        evidence=reasoner.linker.evidence.values(),
        poll=poll,
    )
