"""The choices that can change an answer."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gkp_reasoner.taxonomy import Taxonomy


class Model(StrEnum):
    AUTO = "auto"
    THRESHOLD = "threshold"
    ACTIVATION = "activation"
    COMPAT = "compat"


class Cycles(StrEnum):
    WELL_FOUNDED = "well-founded"
    FALLBACK = "fallback"  # as in the paper: from proofs alone


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    model: Model = Model.AUTO
    seconds: float = 10.0  # for each query; limits on work grow with it
    pairing: bool = True
    exception_limit: float = 0.5
    cycles: Cycles = Cycles.WELL_FOUNDED
    max_answers: int = 10_000  # of one query; 0 for all
    envelope: bool = False
    taxonomy: Taxonomy | None = None  # None is WordNet's nouns
