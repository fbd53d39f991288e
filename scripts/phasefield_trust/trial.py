"""Takes one seed from its model to its verdict."""

import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

from phasefield_runs import PROGRAM, run

from .model import Model
from .random_models import draw
from .reference import cached_reference
from .solver import Unsolved
from .verdict import Band, Verdict, judge

ATTEMPTS = 3


@dataclass
class Trial:
    model: Model
    # Empty if no attempt had a reference.
    bands: list[Band]
    # Why each attempt that was dropped had none.
    failures: list[str]


def prepare(seed: int, cache: Optional[Path] = None) -> Trial:
    """The seed's first model that has a reference. The program has no say in that."""
    failures: list[str] = []
    for attempt in range(ATTEMPTS):
        model = draw(seed, attempt)
        try:
            return Trial(model, cached_reference(model, cache), failures)
        except Unsolved as failure:
            failures.append(str(failure))
    return Trial(model, [], failures)


def hold(trial: Trial, program: Path = PROGRAM, seconds: float = 20) -> Verdict:
    if not trial.bands:
        return Verdict("no reference", trial.failures[-1])
    with tempfile.TemporaryDirectory(prefix="property-test-") as work:
        prm = Path(work) / "model.prm"
        prm.write_text(trial.model.text())
        try:
            result = run(prm, Path(work) / "output", status=None, timeout=seconds, program=program)
        except subprocess.TimeoutExpired:
            return Verdict("hung", f"no end within {seconds:g} s")
        return judge(trial.model, trial.bands, result)
