"""Print the folder in which an installed package has put a file: locate.py PACKAGE NAME."""

import sys
from importlib import metadata
from pathlib import Path


def main(package: str, name: str) -> None:
    for file in metadata.files(package) or []:
        if file.match(name):
            print(Path(file.locate()).resolve().parent)
            return
    sys.exit(f"The Python package {package} has no file {name}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
