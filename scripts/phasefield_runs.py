"""Runs the program and reads its results, for the scripts and the tests."""

import csv
import fcntl
import json
import os
import subprocess
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Mapping, Optional, Sequence

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = Path(os.environ.get("PHASEFIELD", ROOT / "build" / "phasefield"))

# Open MPI otherwise refuses to run as root or on more ranks than cores, and adds its own text to errors.
ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_orte_execute_quiet": "1",
    **os.environ,
}

Table = dict[str, NDArray[np.float64]]


def parse_table(text: str) -> Table:
    """The columns of comma-separated numbers, by name."""
    header, *rows = csv.reader(text.splitlines())
    return {name: np.array([float(row[k]) for row in rows]) for k, name in enumerate(header)}


def read_table(path: Path) -> Table:
    return parse_table(path.read_text())


@dataclass
class Result:
    folder: Path
    status: int
    out: str
    err: str

    @cached_property
    def statistics(self) -> Table:
        return read_table(self.folder / "statistics.csv")

    @cached_property
    def summary(self) -> Any:
        return json.loads((self.folder / "summary.json").read_text())

    def at(self, time: float, column: str) -> float:
        """The value in the one row at this time."""
        (row,) = np.flatnonzero(np.isclose(self.statistics["time"], time, rtol=1e-12, atol=0))
        return float(self.statistics[column][row])

    def last(self, column: str) -> float:
        return float(self.statistics[column][-1])


def launcher(ranks: int, program: Path = PROGRAM) -> list[str]:
    return (["mpirun", "-n", str(ranks)] if ranks > 1 else []) + [str(program)]


def command(prm: Path, folder: Path, settings: Optional[Mapping[str, object]] = None,
            flags: Sequence[str] = (), ranks: int = 1, program: Path = PROGRAM) -> list[str]:
    """`settings` are overrides such as {"Time/End": 100}."""
    overrides = [word for key, value in (settings or {}).items() for word in ("--set", f"{key}={value}")]
    return [*launcher(ranks, program), str(prm), "--output", str(folder), *overrides, *flags]


def execute(words: Sequence[str], ranks: int, status: Optional[int] = 0,
            timeout: float = 1200) -> subprocess.CompletedProcess[str]:
    """Raises unless the exit status is `status`. None accepts any."""
    with open(__file__) as lock:
        # Ranks that wait for each other crawl when they share their cores, so they have the machine alone.
        fcntl.flock(lock, fcntl.LOCK_EX if ranks > 1 else fcntl.LOCK_SH)
        done = subprocess.run(words, env=ENVIRONMENT, stdin=subprocess.DEVNULL, capture_output=True,
                              text=True, errors="replace", timeout=timeout)
    if status is not None and done.returncode != status:
        raise RuntimeError(f"{' '.join(words)}\nexited with {done.returncode}:\n{done.stdout}{done.stderr}")
    return done


def run(prm: Path, folder: Path, settings: Optional[Mapping[str, object]] = None, flags: Sequence[str] = (),
        ranks: int = 1, status: Optional[int] = 0, timeout: float = 1200, program: Path = PROGRAM) -> Result:
    """Raises unless the exit status is `status`. None accepts any."""
    done = execute(command(prm, folder, settings, flags, ranks, program), ranks, status, timeout)
    return Result(folder, done.returncode, done.stdout, done.stderr)


def run_example(program: Path, *arguments: object, ranks: int = 1) -> Table:
    """The table that example/cahn_hilliard.cc prints."""
    return parse_table(execute([*launcher(ranks, program), *map(str, arguments)], ranks).stdout)
