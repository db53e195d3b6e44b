"""The paper's two reference samplers.

They share no grounding or evaluation with the exact evaluator or the prover, so each side tests the
other. They are written to be plainly right, not to be fast.
"""

from gkp_reasoner.samplers.counts import ActivationCounts, Sample, Sampling, ThresholdCounts
from gkp_reasoner.samplers.sampling import DEFAULT_SEED, DEFAULT_WORLDS, sample

__all__ = [
    "DEFAULT_SEED",
    "DEFAULT_WORLDS",
    "ActivationCounts",
    "Sample",
    "Sampling",
    "ThresholdCounts",
    "sample",
]
