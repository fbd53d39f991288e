"""Runs random models in thin boxes with the default settings, and compares each with an independent 1D
solver. Each must be right, warn, or stop with an error. The exit status is 1 if one is wrong or hangs."""

import argparse
import shutil
import sys
from collections import Counter
from pathlib import Path

from phasefield_runs import PROGRAM

from . import verdict
from .trial import hold, prepare


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, epilog=str(verdict.__doc__).split("\n\n", 1)[1],
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--models", type=int, default=240, help="how many; 240 by default")
    parser.add_argument("--first", type=int, default=0, help="the first seed; 0 by default")
    parser.add_argument("--seeds", type=int, nargs="+", metavar="SEED", help="these seeds instead")
    parser.add_argument("--show", type=int, metavar="SEED", help="print this seed's input, and run nothing")
    parser.add_argument("--program", type=Path, default=PROGRAM,
                        help="by default $PHASEFIELD, or else build/phasefield")
    parser.add_argument("--seconds", type=float, default=20, help="the limit for each run; 20 by default")
    parser.add_argument("--cache", type=Path, metavar="FOLDER",
                        help="keep the references here; empty it after a change to their solver or the rule")
    options = parser.parse_args()
    if options.show is None and not shutil.which(options.program.absolute()):
        parser.error(f"there is no program {options.program}; build it, or give --program")
    return options


def main() -> None:
    options = parse()
    if options.show is not None:
        print(prepare(options.show, options.cache).model.text(), end="")
        return
    counts: Counter[str] = Counter()
    for seed in options.seeds or range(options.first, options.first + options.models):
        trial = prepare(seed, options.cache)
        found = hold(trial, options.program.absolute(), options.seconds)
        counts.update({found.word: 1, "false alarms": found.is_false_alarm,
                       "redrawn": bool(trial.bands and trial.failures)})
        print(f"{seed:4} {trial.model.kind:42} {found.word:7} {found.steps:6} steps  {found.remark}",
              flush=True)
    print(f"{counts['right']} right, {counts['warned']} warned ({counts['false alarms']} of them right), "
          f"{counts['stopped']} stopped, {counts['wrong']} wrong, {counts['hung']} hung.\n"
          f"For want of a reference, {counts['redrawn']} were redrawn and {counts['no reference']} left out.")
    sys.exit(1 if counts["wrong"] + counts["hung"] else 0)
