import itertools

import pytest
from running import run_deck


@pytest.fixture
def lmp(tmp_path):
    """Runs decks in this test's folder."""
    numbers = itertools.count()

    def run(*lines, **options):
        return run_deck(tmp_path, f"in.{next(numbers)}", "\n".join(lines), **options)

    return run
