"""Print where an installed folder is, as in: cp -r "$(python -m multipole_bc examples)" ."""

import argparse

from multipole_bc import EXAMPLES, PLUGINS, POTENTIALS


def main() -> None:
    folders = {folder.name: folder for folder in (EXAMPLES, PLUGINS, POTENTIALS)}
    parser = argparse.ArgumentParser(prog="python -m multipole_bc", description=__doc__)
    parser.add_argument("folder", choices=folders)
    print(folders[parser.parse_args().folder])


if __name__ == "__main__":
    main()
