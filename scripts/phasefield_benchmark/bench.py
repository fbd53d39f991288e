"""What all cases share: running, judging and printing."""

import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Mapping, Optional, Sequence

from phasefield_runs import ENVIRONMENT, ROOT, Result, read_table, run


def seconds(result: Result) -> float:
    return float(result.summary["wall_seconds"])


def share(result: Result, phase: str) -> str:
    return f"{100 * result.summary['seconds'][phase] / seconds(result):.0f} %"


def counts(result: Result) -> str:
    return "{steps} steps, {linear_iterations} iterations, {max_unknowns} unknowns".format(**result.summary)


def reference_energies(name: str) -> dict[float, float]:
    table = read_table(ROOT / "tests" / "reference" / f"{name}.csv")
    return dict(zip(table["time"], table["free_energy"]))


def energy_error(result: Result, name: str) -> str:
    """The worst, at the reference's times."""
    worst = max(abs(result.at(time, "free_energy") / energy - 1)
                for time, energy in reference_energies(name).items() if time <= result.last("time"))
    return f"{100 * worst:.3f} % in F"


@dataclass
class Bench:
    case: str
    folder: Path
    images: Path

    def run(self, name: str, settings: Optional[Mapping[str, object]] = None, ranks: int = 2,
            repeats: int = 1, flags: Sequence[str] = ()) -> Result:
        """The run of median time, with snapshots off unless the settings say otherwise."""
        results = []
        for _ in range(repeats):
            result = run(ROOT / "prm" / f"{name}.prm", self.folder / "output",
                         {"Output/Snapshots": "false", **(settings or {})}, ["--overwrite", *flags], ranks)
            # Read now, since the next run takes the folder.
            assert result.summary and result.statistics
            results.append(result)
        return sorted(results, key=seconds)[repeats // 2]

    def peer(self, script: str, *arguments: object) -> list[list[float]]:
        """The numbers that it prints, on two ranks with one thread each."""
        words = ["mpirun", "-n", "2", "/usr/bin/python3", ROOT / "scripts" / "peers" / script, *arguments]
        done = subprocess.run([str(word) for word in words], check=True, capture_output=True, text=True,
                              timeout=3600,
                              env={**ENVIRONMENT, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"})
        # Its form compiler prints too.
        lines = [line for line in done.stdout.splitlines() if line[:1].isdigit()]
        return [[float(number) for number in line.split(",")] for line in lines]

    def row(self, label: str, wall_seconds: float, error: str, figures: str) -> None:
        print(f"| {self.case} | {label} | {wall_seconds:.3g} s | {error} | {figures} |", flush=True)
