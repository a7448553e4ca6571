"""Run all the benchmarks, one after another, each in a process of its own.

`python -m benchmarks.NAME --help` gives the options of one, such as those for a shorter run.
"""

import argparse
import subprocess
import sys
from pathlib import Path


def names() -> list[str]:
    """A benchmark is a module with a command line, whose first argument is the folder."""
    files = sorted(Path(__file__).parent.glob("[!_]*.py"))
    return [file.stem for file in files if "ArgumentParser(" in file.read_text("utf-8")]


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the files of the real networks")
    parser.add_argument(
        "--only", nargs="+", choices=names(), default=names(), metavar="NAME", help="%(choices)s"
    )
    args = parser.parse_args()
    if not args.folder.is_dir():
        parser.error(f"there is no folder {str(args.folder)!r}")
    failed = []
    for name in args.only:
        print(f"\n# {name}\n", flush=True)
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}", args.folder]).returncode:
            failed.append(name)
    if failed:
        print(f"\nThese failed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
