"""Runs the gkp that the extension carries, with any Python 3.11 or later and nothing installed.

gkp and its dependencies, all pure Python, lie beside this file. `launch.py ARGUMENTS` is `gkp ARGUMENTS`.
`launch.py --probe` prints the interpreter's path if it can run them, and otherwise says why not.
Python 3.6 must get as far as saying so.
"""

import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)


def main() -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"Python {sys.version.split()[0]} is too old")
    if sys.argv[1:] == ["--probe"]:
        sys.stdout.buffer.write(sys.executable.encode())
        return

    sys.path.insert(0, str(Path(__file__).resolve().parent))
    from gkp_server.cli import main as gkp

    sys.exit(gkp())


if __name__ == "__main__":
    main()
