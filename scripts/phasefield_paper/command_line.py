"""Reruns Huang and Shen's examples and three more, prints their tables as Markdown, and draws their figures.

The program is build/phasefield, or the one that the variable PHASEFIELD names.
"""

import argparse
from pathlib import Path

from phasefield_runs import PROGRAM, ROOT

from . import anisotropy, examples
from .study import Study

EXAMPLES = {1: examples.convergence, 2: examples.shrinking_circle, 3: examples.spinodal_decomposition,
            4: examples.step_limits, 5: anisotropy.explicit_anisotropy, 6: anisotropy.dendrite_tip}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/paper", description=__doc__)
    parser.add_argument("examples", nargs="*", type=int, metavar="EXAMPLE", help="1 to 6; all by default")
    parser.add_argument("--runs", type=Path, default=ROOT / "build" / "paper", help="the folder for the runs")
    parser.add_argument("--images", type=Path, default=ROOT / "doc" / "images", help="that for the figures")
    parser.add_argument("--ranks", type=int, default=1, help="MPI ranks of each run")
    parser.add_argument("--reuse", action="store_true", help="keep the runs that the folder already holds")
    options = parser.parse_args()
    if not set(options.examples) <= set(EXAMPLES):
        parser.error("the examples are 1 to 6")
    if not PROGRAM.exists():
        parser.error(f"there is no {PROGRAM}; build it, or set PHASEFIELD")
    study = Study(options.runs, options.images, options.ranks, options.reuse)
    for number in options.examples or EXAMPLES:
        EXAMPLES[number](study)
