"""Unpacks gkp's wheel and its locked dependencies into dist/server/, in the layout that launch.py reads.

The compiled dependencies use Python's stable ABI, so one wheel for each platform serves every Python.
Downloads are kept in build/ until the lock file changes.
"""

import hashlib
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from zipfile import ZipFile

EXTENSION = Path(__file__).resolve().parent.parent
REPOSITORY = EXTENSION.parent.parent
WHEEL_TAGS = {
    "linux-x64": "manylinux2014_x86_64",
    "linux-arm64": "manylinux2014_aarch64",
    "musl-x64": "musllinux_1_2_x86_64",
    "musl-arm64": "musllinux_1_2_aarch64",
    "darwin-x64": "macosx_11_0_x86_64",
    "darwin-arm64": "macosx_11_0_arm64",
    "win32-x64": "win_amd64",
    "win32-arm64": "win_arm64",
}


def pip(*arguments: str | Path) -> None:
    result = subprocess.run([sys.executable, "-m", "pip", *arguments], capture_output=True, text=True)
    if result.returncode:
        sys.exit(f"pip could not {arguments[0]} the server's packages. Is the network up?\n{result.stderr}")


def download(requirements: list[str], tag: str, folder: Path) -> None:
    options = ["--no-deps", "--only-binary=:all:", "--python-version=3.11", f"--platform={tag}"]
    pip("download", *options, "--dest", folder, *requirements)


def locked_wheels() -> Path:
    """A folder with the wheels of `any` and of each platform in a subfolder of that name."""
    lines = (REPOSITORY / "requirements" / "run.txt").read_text().splitlines()
    # Markers are dropped: what any platform needs is carried.
    requirements = [line.partition(";")[0].strip() for line in lines if line.strip()]
    digest = hashlib.sha256(repr((requirements, WHEEL_TAGS)).encode()).hexdigest()[:12]
    cache = EXTENSION / "build" / f"wheels-{digest}"
    if cache.is_dir():
        return cache

    staging = cache.with_suffix(".partial")
    shutil.rmtree(staging, ignore_errors=True)
    download(requirements, WHEEL_TAGS["linux-x64"], staging / "any")
    compiled = [wheel for wheel in (staging / "any").iterdir() if not wheel.name.endswith("-none-any.whl")]
    for wheel in compiled:
        if "-abi3-" not in wheel.name:
            sys.exit(f"{wheel.name} serves only one version of Python, so the extension cannot carry it.")
        wheel.unlink()
    for name, tag in WHEEL_TAGS.items():
        download(["==".join(wheel.name.split("-")[:2]) for wheel in compiled], tag, staging / name)
    return staging.rename(cache)


def unpack(wheels: Path, target: Path) -> None:
    for wheel in wheels.glob("*.whl"):
        with ZipFile(wheel) as archive:
            archive.extractall(target)


def main() -> None:
    server = EXTENSION / "dist" / "server"
    shutil.rmtree(server, ignore_errors=True)
    for wheels in locked_wheels().iterdir():
        unpack(wheels, server / wheels.name)
    with tempfile.TemporaryDirectory() as folder:
        pip("wheel", "--no-deps", "--wheel-dir", folder, REPOSITORY)
        unpack(Path(folder), server / "any")
    shutil.copy(EXTENSION / "python" / "launch.py", server)


if __name__ == "__main__":
    main()
