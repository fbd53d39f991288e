"""What all cases share: running, judging and printing."""

import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Mapping, Optional, Sequence

from phasefield_runs import ENVIRONMENT, PROGRAM, ROOT, Result, execute, launcher, read_table, run


def seconds(result: Result) -> float:
    return float(result.summary["wall_seconds"])


def median_run(results: Sequence[Result]) -> Result:
    return sorted(results, key=seconds)[len(results) // 2]


def share(result: Result, phase: str) -> str:
    return f"{100 * result.summary['seconds'][phase] / seconds(result):.0f} %"


def counts(result: Result) -> str:
    return "{steps} steps, {linear_iterations} iterations, {max_unknowns} unknowns".format(**result.summary)


def reference_energies(name: str) -> dict[float, float]:
    table = read_table(ROOT / "tests" / "reference" / f"{name}.csv")
    return dict(zip(table["time"], table["free_energy"]))


def worst_error(energies: Mapping[float, float], name: str) -> str:
    """Of free energies by time, each at one of the reference's times."""
    reference = reference_energies(name)
    worst = max(abs(energy / reference[time] - 1) for time, energy in energies.items())
    return f"{100 * worst:.3f} % in F"


def energy_error(result: Result, name: str) -> str:
    """The worst, at the reference's times."""
    return worst_error({time: result.at(time, "free_energy")
                        for time in reference_energies(name) if time <= result.last("time")}, name)


def build_setting(name: str) -> str:
    """A CMake variable of the build that the program lies in."""
    cache = PROGRAM.parent / "CMakeCache.txt"
    if not cache.is_file():
        sys.exit(f"This case needs the program in its build folder, but there is no {cache}.")
    (value,) = re.findall(rf"^{re.escape(name)}:\w+=(.*)$", cache.read_text(), re.MULTILINE)
    return str(value)


@dataclass
class Bench:
    case: str
    folder: Path
    images: Path
    program: Path = PROGRAM

    def run(self, name: str, settings: Optional[Mapping[str, object]] = None, ranks: int = 2,
            repeats: int = 1, flags: Sequence[str] = ()) -> Result:
        """The run of median time, with snapshots off unless the settings say otherwise."""
        results = []
        for _ in range(repeats):
            result = run(ROOT / "prm" / f"{name}.prm", self.folder / "output",
                         {"Output/Snapshots": "false", **(settings or {})}, ["--overwrite", *flags], ranks,
                         program=self.program)
            # Read now, since the next run takes the folder.
            assert result.summary and result.statistics
            results.append(result)
        return median_run(results)

    def peer(self, script: str, *arguments: object) -> list[list[float]]:
        """The numbers that it prints, on two ranks with one thread each."""
        words = ["mpirun", "-n", "2", "/usr/bin/python3", ROOT / "scripts" / "peers" / script, *arguments]
        done = subprocess.run([str(word) for word in words], check=True, capture_output=True, text=True,
                              timeout=3600,
                              env={**ENVIRONMENT, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"})
        # Its form compiler prints too.
        lines = [line for line in done.stdout.splitlines() if line[:1].isdigit()]
        return [[float(number) for number in line.split(",")] for line in lines]

    def compiled(self, target: str, *arguments: object) -> list[list[str]]:
        """Builds a program of tests/benchmark, and returns the rows that it prints on two ranks."""
        subprocess.run(["cmake", "--build", PROGRAM.parent, "--target", target], check=True,
                       stdout=subprocess.DEVNULL)
        done = execute([*launcher(2, PROGRAM.parent / "tests" / target), *map(str, arguments)], 2)
        return [line.split(",") for line in done.stdout.splitlines()]

    def row(self, label: str, wall_seconds: float, error: str, figures: str) -> None:
        print(f"| {self.case} | {label} | {wall_seconds:.3g} s | {error} | {figures} |", flush=True)
