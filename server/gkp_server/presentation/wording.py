"""The words for verdicts, calculations and flags, the same in every view."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from gkp_reasoner.report import (
    EVIDENCE_LIMIT,
    UNKNOWN,
    Answer,
    Calculation,
    Caveat,
    Coverage,
    Flag,
    Report,
    Result,
    Verdict,
)
from gkp_server.presentation import numbers

COMPONENT_NAMES = ("for", "against", "conflict", "ignorance")
NO_VALUE = "no value"
PROVISIONAL = "Provisional: rules were only read forwards so far, and the prover may change the value."

_VERDICTS = ("accepted", "rejected", "in conflict", "balanced", "undecided", "unknown", NO_VALUE)
_CALCULATIONS = {
    Calculation.CANONICAL_ATOM: "Both sides were weighed at every atom, on shared thresholds",
    Calculation.FLAT: "The proofs for and against were combined",
    Calculation.PROOF_FALLBACK: "The proofs that survive their exception checks were combined",
    Calculation.SAMPLED: "The value was estimated by sampling",
}
_COVERAGES = {
    Coverage.COMPLETE: "The value is exact.",
    Coverage.INCOMPLETE: "The search was cut short, so the value is not exact.",
    Coverage.UNSUPPORTED_FRAGMENT: "This is outside the fragment where the value is known to be exact.",
}
# What happened, said only if the caveat has no words of its own; then what follows from it.
_FLAGS = {
    Flag.CONTESTED: ("The answer, or something it rests on, meets opposition or an exception.", ""),
    Flag.OPEN_PREMISE: (
        "A variable that nothing binds ranged over the named constants.",
        "Naming another constant can change the number.",
    ),
    Flag.PAIRED_EXCEPTION: (
        "What an exception rule leaves open was given to the default's conclusion.",
        "That is right only if the confidences are frequencies within classes.",
    ),
    Flag.CREDULOUS: (
        "Defaults block each other in a loop, which was resolved in favour of the query.",
        "A rival conclusion may be supported just as well. Priorities would decide.",
    ),
    Flag.EXCEPTION_CYCLE: (
        "A default depends on itself through an exception.",
        "The threshold model gives it no value. Break the cycle, or rank the defaults.",
    ),
    Flag.CONTESTED_CYCLE: (
        "An atom with support on both sides depends on itself.",
        "The threshold model gives it no value. Break the cycle.",
    ),
    Flag.PROOF_FALLBACK: ("The number comes from separate proofs, without weighing their premises.", ""),
    Flag.SCRUTINY_INCOMPLETE: ("Opposition to the premises was not fully taken into account.", ""),
    Flag.FACTORING: ("A proof merges literals, as in reasoning by cases, which no single rule does.", ""),
    Flag.CONTRAPOSITION: ("A proof runs a rule backwards.", ""),
    Flag.EQUALITY: ("A proof replaces a term by an equal one.", ""),
    Flag.DIRECTED_READING: (
        "A certain rule, read backwards, would attack a premise.",
        "The value ignores that.",
    ),
    Flag.NON_GROUND: ("The answer, or an uncertain statement in its proof, keeps a variable.", ""),
    Flag.SAMPLED: ("The value was too costly to count exactly, and is an estimate.", ""),
    Flag.SEARCH_INCOMPLETE: ("A limit cut the search short.", ""),
}
_CYCLES = frozenset({Flag.CREDULOUS, Flag.EXCEPTION_CYCLE, Flag.CONTESTED_CYCLE})
_MOST_ATOMS = 8


def verdict(answer: Answer) -> str:
    """A confidence near zero has several causes, which must not read alike."""
    if answer.verdict is not Verdict.UNDECIDED:
        return answer.verdict.value
    pro, con, conflict, _ = answer.components
    if answer.components == UNKNOWN:
        return "unknown" if has_value(answer) else NO_VALUE
    if conflict >= max(EVIDENCE_LIMIT, min(pro, con)):
        return "in conflict"
    return "balanced" if min(pro, con) >= EVIDENCE_LIMIT else "undecided"


def has_value(answer: Answer) -> bool:
    """False if total ignorance only stands in for a value that was not computed."""
    undefined = Flag.SCRUTINY_INCOMPLETE in answer.flags and Flag.PROOF_FALLBACK not in answer.flags
    return answer.components != UNKNOWN or (numbers.is_counted(answer) and not undefined)


def summary(report: Report, digits: int = 2) -> str:
    if report.result is Result.TIME_LIMIT or (not report.answers and report.caveats):
        return "cut off without an answer"
    if not report.answers:
        return "no answers"
    first = report.answers[0]
    if len(report.answers) == 1 and not first.bindings:
        parts = [f"{verdict(first)} {numbers.confidence(first, digits)}" if has_value(first) else NO_VALUE]
    else:
        counts = Counter(map(verdict, report.answers))
        parts = [f"{word} {counts[word]:,}" for word in _VERDICTS if counts[word]]
    flags = {each.flag for each in caveats_in(report)}
    notes = {Flag.SAMPLED: "sampled", Flag.SEARCH_INCOMPLETE: "cut off"}
    return " · ".join([*parts, *(note for flag, note in notes.items() if flag in flags)])


def calculation(answer: Answer, digits: int = 2) -> str:
    if not has_value(answer):
        return "No value was computed."
    if answer.interval:
        bounds = numbers.sampled_interval(answer.interval, digits)
        certainty = f"The 95% interval of the confidence is {bounds}."
        if Flag.SEARCH_INCOMPLETE in answer.flags:
            certainty += " The search was also cut short."
    else:
        certainty = _COVERAGES[answer.coverage_status]
    return f"{_CALCULATIONS[answer.calculation]}. {certainty}"


def directed(answer: Answer, digits: int = 2) -> str | None:
    if answer.directed is None:
        return None
    values = zip(COMPONENT_NAMES, numbers.components(answer.directed, digits), strict=True)
    listed = ", ".join(f"{name} {value}" for name, value in values)
    confidence = numbers.signed(numbers.balance(answer.directed), digits)
    return f"Rules read forwards only give {confidence} ({listed})."


def sides(places_for: str, places_against: str) -> str:
    """Where a conflict comes from. A test that holds by itself, such as `1 != 2`, has no place."""
    named = [
        f"{side} {places}" for side, places in (("for", places_for), ("against", places_against)) if places
    ]
    return f": {'; '.join(named)}" if named else ""


def envelope(answer: Answer, digits: int = 2, stake: float | None = None) -> str:
    if answer.envelope is None or not has_value(answer):
        return "The envelope could not be computed."
    bounds = ("" if numbers.is_counted(answer) else "≈") + numbers.interval(answer.envelope, digits)
    text = f"Envelope: {bounds}, however the premises' conflicts are settled."
    return text if stake is None else f"{text} At a stake of {stake:g}: {answer.stake(stake)}."


def caveat(cause: Caveat) -> str:
    happened, consequence = _FLAGS[cause.flag]
    sentences = [cause.detail or happened]
    if cause.flag in _CYCLES and cause.atoms:
        sentences.append(f"The cycle: {cycle(cause.atoms)}.")
    return " ".join(filter(None, [*sentences, consequence]))


def cycle(atoms: Sequence[str]) -> str:
    """Each depends on the next."""
    kept = atoms if len(atoms) <= _MOST_ATOMS else [*atoms[:_MOST_ATOMS], "…"]
    return " → ".join(shortened(atom, 80) for atom in (*kept, *atoms[:1]))


def lowers_trust(cause: Caveat) -> bool:
    return cause.flag is not Flag.CONTESTED


def caveats_in(report: Report) -> Iterator[Caveat]:
    yield from report.caveats
    for answer in report.answers:
        yield from answer.caveats


def strongest(answers: tuple[Answer, ...], count: int) -> list[Answer]:
    """The answers furthest from zero, in their own order."""
    by_strength = sorted(range(len(answers)), key=lambda index: -abs(answers[index].confidence))
    return [answers[index] for index in sorted(by_strength[:count])]


def shortened(text: str, width: int = 200) -> str:
    return text if len(text) <= width else text[: width - 1] + "…"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
