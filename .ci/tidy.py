"""Run clang-tidy on the build's translation units, which hold a whole folder each: tidy.py BUILD"""

import json
import os
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# The compiler reports warnings already, and clang 14 lacks the other two of GCC's options.
DROPPED_OPTIONS = {"-Werror", "-fcx-limited-range", "-fno-gnu-unique"}
# Version 22 passes over the headers of Eigen, in which older ones spend half their time.
CLANG_TIDY = shutil.which("clang-tidy-22") or "clang-tidy"


def translation_units(build: Path) -> dict[str, list[str]]:
    """Map each of the project's units to its options. The first entry for a file counts."""
    units: dict[str, list[str]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        if not Path(entry["file"]).is_relative_to(build / "deps"):
            arguments = shlex.split(entry["command"])
            options = arguments[1 : arguments.index("-o")]
            units.setdefault(entry["file"], [o for o in options if o not in DROPPED_OPTIONS])
    return units


def passes(unit: str, options: list[str]) -> bool:
    command = [CLANG_TIDY, "--quiet", f"--config-file={ROOT / '.clang-tidy'}", unit, "--"]
    result = subprocess.run(command + options, capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stdout + result.stderr, flush=True)
    return result.returncode == 0


def main(build: Path) -> int:
    units = translation_units(build.resolve())
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(passes, units.keys(), units.values()))
    print(f"{sum(results)} of {len(results)} translation units are clean")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
