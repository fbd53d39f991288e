import itertools
import sys
from pathlib import Path

import pytest

sys.path[:0] = [str(Path(__file__).resolve().parents[2] / folder) for folder in ("scripts", "python")]

import phasefield_runs  # noqa: E402


@pytest.fixture
def solve(tmp_path):
    """Runs a file, a name in prm/, or the text of an input, into a new folder unless one is given."""
    numbers = itertools.count()

    def run(source, settings=None, folder=None, **options):
        number = next(numbers)
        if isinstance(source, Path):
            prm = source
        elif "\n" in source:
            prm = tmp_path / f"input-{number}.prm"
            prm.write_text(source)
        else:
            prm = phasefield_runs.ROOT / "prm" / f"{source}.prm"
        return phasefield_runs.run(prm, folder or tmp_path / f"output-{number}", settings, **options)

    return run
