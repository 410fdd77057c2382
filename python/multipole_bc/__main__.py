"""Survey a crystal's point defects, write a page of pictures, or print an installed folder."""

import argparse
import sys
from pathlib import Path

from multipole_bc import EXAMPLES, PLUGINS, POTENTIALS, MultipoleError
from multipole_bc._survey.command import add_commands

_FOLDERS = {folder.name: folder for folder in (EXAMPLES, PLUGINS, POTENTIALS)}


def _report(options: argparse.Namespace) -> None:
    from multipole_bc._files import check_writable, real_path
    from multipole_bc._loading import read_result
    from multipole_bc._report.page import report

    output = options.output or options.result.parent / f"{options.result.stem}.html"
    check_writable({"the output": output})
    if real_path(output) in [real_path(read) for read in (options.result, options.dump) if read]:
        raise MultipoleError(
            f"The output would replace {output}. Give it a name of its own.",
            code="output_replaces_input",
            values={"file": str(output)},
        )
    result, _ = read_result(options.result, options.dump, options.elements)
    report(result, output, name=options.result.name)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m multipole_bc", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    add_commands(commands)
    page = commands.add_parser("report", help="write one HTML file that needs no network")
    page.set_defaults(run=_report)
    page.add_argument("result", type=Path, help="the YAML file of the keyword file")
    page.add_argument("dump", type=Path, nargs="?", help="that run's dump, for the field")
    page.add_argument("-o", "--output", type=Path, help="default: the result's name, with .html")
    page.add_argument("--elements", nargs="+", metavar="X", help="the symbol of each atom type")
    for name in _FOLDERS:
        commands.add_parser(name, help=f"print the folder of the installed {name}")
    options = parser.parse_args()
    if options.command in _FOLDERS:
        print(_FOLDERS[options.command])
        return
    try:
        options.run(options)
    except MultipoleError as error:
        sys.exit(str(error.diagnostic))
    except OSError as error:
        sys.exit(f"Cannot use the file {error.filename}: {error.strerror}. Check its name.")


if __name__ == "__main__":
    main()
