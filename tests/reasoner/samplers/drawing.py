"""Sample the queries of a source text."""

from math import sqrt

from gkp_reasoner import Settings
from gkp_reasoner.knowledge.linking import linked
from gkp_reasoner.samplers import sample
from tests.reasoner.asking import queries_of, statements_of


def samplings(text, model, worlds=2000, seed=1, poll=None, **settings):
    statements = statements_of(text)
    linker = linked(statements)
    settings = Settings(**{"seconds": 100, "model": model, **settings})
    options = {"evidence": linker.evidence.values(), "worlds": worlds, "seed": seed, "poll": poll}
    return [
        sample(linker.base.rules.values(), linker.host(query), settings, **options)
        for query in queries_of(statements)
    ]


def only_sample(text, model, **options):
    (sampling,) = samplings(text, model, **options)
    (only,) = sampling.samples
    return only


def fits(counts, shares, worlds):
    """Within five standard errors, and exactly where a share is 0 or 1."""
    return all(
        abs(count - share * worlds)
        <= 5 * sqrt(worlds * max(share * (1 - share), 0)) + 3 * (1e-9 < share < 1 - 1e-9) + 1e-3
        for count, share in zip(counts, shares, strict=True)
    )
