"""Runs the gkp that the extension carries, with any Python 3.11 or later and nothing installed.

Beside this file, `any/` holds gkp and its pure dependencies, and one folder for each platform holds the
compiled ones. `launch.py ARGUMENTS` is `gkp ARGUMENTS`. `launch.py --probe` prints the interpreter's path
if it can run them, and otherwise says why not. Python 3.6 must get as far as saying so.
"""

import os
import platform
import sys
import sysconfig
from pathlib import Path

OLDEST_PYTHON = (3, 11)
PROCESSORS = {"amd64": "x64", "x86_64": "x64", "aarch64": "arm64"}


def platform_name() -> str:
    # On Windows, `machine` names the hardware even when Python is emulated.
    machine = sysconfig.get_platform().split("-")[-1] if os.name == "nt" else platform.machine()
    system = "musl" if "musl" in (sysconfig.get_config_var("HOST_GNU_TYPE") or "") else sys.platform
    return f"{system}-{PROCESSORS.get(machine, machine)}"


def main() -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"Python {platform.python_version()} is too old")
    if sysconfig.get_config_var("Py_GIL_DISABLED"):
        sys.exit("a free-threaded Python cannot load the decision-diagram library")
    home = Path(__file__).resolve().parent
    if not (home / platform_name()).is_dir():
        sys.exit(f"the extension carries no decision-diagram library for {platform_name()}")

    folders = [str(home / "any"), str(home / platform_name())]
    sys.path[:0] = folders
    # The worker process must find the same modules, and none from the current folder.
    os.environ.update(PYTHONPATH=os.pathsep.join(folders), PYTHONSAFEPATH="1", PYTHONNOUSERSITE="1")
    os.environ.pop("PYTHONHOME", None)

    if sys.argv[1:] == ["--probe"]:
        import oxidd  # noqa: F401

        sys.stdout.buffer.write(sys.executable.encode())
    else:
        from gkp_server.cli import main as gkp

        sys.exit(gkp())


if __name__ == "__main__":
    main()
