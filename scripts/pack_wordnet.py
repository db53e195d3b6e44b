"""Write the noun hierarchy that gkp ships, and its licence notice, from WordNet's database files.

usage: python scripts/pack_wordnet.py [FOLDER]    (default: where Debian's wordnet-base puts them)

The result is gzipped text in two parts, with `=` on a line between them. The first has a line for each
word, with its senses in WordNet's order; `*` marks the sense of the bare word unless that is the first.
Line n of the second has the senses directly above sense n, counting from 0.
"""

from __future__ import annotations

import gzip
import sys
from pathlib import Path
from typing import NamedTuple

from gkp_reasoner.taxonomy.nouns import NOUNS_FILE

TOP_LEVEL, ANIMALS = 3, 5  # numbers of WordNet's lexicographer files


class Sense(NamedTuple):
    number: int
    topic: int
    words: dict[str, int]  # as spelled, each with the id that tells its senses apart within a topic
    broader: list[str]
    individual: bool


def entries(path: Path) -> list[list[str]]:
    """The licence at the top of a file is indented."""
    lines = path.read_text(encoding="ascii").splitlines()
    return [line.partition("|")[0].split() for line in lines if not line.startswith(" ")]


def read_senses(folder: Path) -> dict[str, Sense]:
    senses: dict[str, Sense] = {}
    for offset, topic, _, word_count, *rest in entries(folder / "data.noun"):
        end = 2 * int(word_count, 16)
        words = {rest[at]: int(rest[at + 1], 16) for at in range(0, end, 2)}
        pointers = [(rest[at], rest[at + 1]) for at in range(end + 1, len(rest), 4)]
        broader = [target for kind, target in pointers if kind in ("@", "@i")]
        individual = any(kind == "@i" for kind, _ in pointers)
        senses[offset] = Sense(len(senses), int(topic), words, broader, individual)
    return senses


def usual_sense(word: str, senses: list[Sense], uses: dict[str, int]) -> Sense:
    """The most used sense that is not a proper name, leaning towards animals and the broadest classes.

    WordNet's own first sense of `ostrich`, `tiger` and `whale` is a kind of person, and that of `plant`
    is a factory.
    """

    def merit(sense: Sense) -> tuple[bool, bool, float]:
        spelling = word if word in sense.words else next(w for w in sense.words if w.lower() == word)
        weight = uses.get(f"{word}%1:{sense.topic:02}:{sense.words[spelling]:02}::", 0)
        if spelling == next(iter(sense.words)):
            weight = {ANIMALS: 2 * weight + 2, TOP_LEVEL: 2 * weight}.get(sense.topic, weight)
        return not sense.individual, spelling == word or weight > 0, weight

    return max(senses, key=merit)


def pack(folder: Path) -> str:
    senses = read_senses(folder)
    uses = {key: int(count) for key, _, count in entries(folder / "cntlist.rev")}
    lines = []
    for word, _, count, *rest in entries(folder / "index.noun"):
        own = [senses[offset] for offset in rest[-int(count) :]]
        usual = usual_sense(word, own, uses)
        marked = (f"{'*' if at and sense is usual else ''}{sense.number}" for at, sense in enumerate(own))
        lines.append(" ".join((word, *marked)))
    links = (" ".join(str(senses[offset].number) for offset in sense.broader) for sense in senses.values())
    return "\n".join((*lines, "=", *links))


def licence(folder: Path) -> str:
    lines = (folder / "data.noun").read_text(encoding="ascii").splitlines()
    notice = (line.strip().partition(" ")[2] for line in lines if line.startswith(" "))
    return "\n".join((f"{NOUNS_FILE.name} is derived from WordNet 3.0.", "", *notice, ""))


if __name__ == "__main__":
    source = Path(sys.argv[1] if len(sys.argv) > 1 else "/usr/share/wordnet")
    NOUNS_FILE.write_bytes(gzip.compress(pack(source).encode("ascii"), mtime=0))
    NOUNS_FILE.with_name("WORDNET-LICENSE").write_text(licence(source), encoding="ascii")
