"""What each fast path of the parser saves: `python -m benchmarks.readers`."""

from collections.abc import Callable
from time import process_time

from gkp_grammar.document import Document
from gkp_grammar.parsing.fast_parser import read_plain
from gkp_grammar.parsing.parser import read_with_grammar

COUNT = 20_000
FACTS = [f"0.7::edge(n{at}, n{at + 1})." for at in range(COUNT)]
RULES = [f"0.9::p{at}(X) :- q{at}(X, Y), r(Y)." for at in range(COUNT)]
DEFAULTS = [f"0.9::p{at}(X) :- q{at}(X, Y), r(Y), unless(-p{at}(X), 2)." for at in range(COUNT)]


def microseconds(read: Callable[[], object]) -> str:
    started = process_time()
    read()
    return f"{(process_time() - started) / COUNT * 1e6:.1f}"


def main() -> None:
    read_with_grammar("p.")
    print("| Statement | Flat runs | Fast parser | lark |\n|---|---|---|---|")
    for name, texts in (("Fact", FACTS), ("Rule", RULES), ("Default", DEFAULTS)):
        flat = microseconds(lambda: Document("\n".join(texts))) if texts is not DEFAULTS else ""  # noqa: B023
        others = (microseconds(lambda: list(map(read, texts))) for read in (read_plain, read_with_grammar))  # noqa: B023
        print(f"| {name} | {flat} | {' | '.join(others)} |")


if __name__ == "__main__":
    main()
