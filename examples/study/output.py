"""The command line and the tables that both programs have."""

import argparse
import csv
import math
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from study.runner import StudyError

Row = dict[str, Any]
BUILD = Path(__file__).resolve().parents[2] / "build"


def parser(name: str, description: str | None) -> argparse.ArgumentParser:
    arguments = argparse.ArgumentParser(description=description)
    arguments.add_argument("--build", type=Path, default=BUILD, help="holds the plugin and bin/lmp")
    arguments.add_argument("--output", type=Path, default=BUILD / name, help="for runs and results")
    return arguments


def guarded(main: Callable[[], None]) -> None:
    try:
        main()
    except (StudyError, OSError) as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit("Interrupted. The same command goes on from here.")


def select(rows: Sequence[Row], **wanted: object) -> list[Row]:
    return [row for row in rows if all(row[key] == value for key, value in wanted.items())]


def write_csv(path: Path, rows: Sequence[Row]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def print_table(rows: Sequence[Row]) -> None:
    """In Markdown."""
    cells = [list(rows[0])]
    for row in rows:
        cells.append([_cell(value) for value in row.values()])
    widths = [max(map(len, column)) for column in zip(*cells)]
    cells.insert(1, ["-" * width for width in widths])
    print()
    for line in cells:
        print("| " + " | ".join(cell.ljust(width) for cell, width in zip(line, widths)) + " |")
    print(flush=True)


def _cell(value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    return "" if math.isnan(value) else f"{value:.0f}" if value >= 100 else f"{value:.3g}"
