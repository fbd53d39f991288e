"""The present program against release 1.0.0, on the same machine at the same time."""

import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from phasefield_runs import ROOT

from .accuracy import ADAPTIVE_1B
from .bench import Bench, build_setting, counts, energy_error, median_run, seconds
from .scaling import bytes_per_node, cube, refined_square

VERSION = "1.0.0"
COMMIT = "4f0d7d90182865d607a6728adb3fbf6fdfce9f63"
REPEATS = 5


def released_program() -> Path:
    """Built with the settings of the present program. A later call finds the work done."""
    if given := os.environ.get("PHASEFIELD_RELEASE"):
        if not (os.path.isfile(given) and os.access(given, os.X_OK)):
            sys.exit(f"PHASEFIELD_RELEASE is {given}, which is not a program.")
        return Path(given).resolve()
    folder = ROOT / "build-release" / VERSION
    source, build = folder / "source", folder / "build"
    if not source.exists():
        archive = subprocess.run(["git", "-C", ROOT, "archive", "--prefix=source/", COMMIT],
                                 stdout=subprocess.PIPE)
        if archive.returncode != 0:
            sys.exit(f"Release {VERSION} needs a clone with commit {COMMIT}, or PHASEFIELD_RELEASE.")
        folder.mkdir(parents=True, exist_ok=True)
        # An interrupted extraction must not pass for a whole one.
        with tempfile.TemporaryDirectory(dir=folder) as staging:
            subprocess.run(["tar", "-xf", "-"], cwd=staging, input=archive.stdout, check=True)
            Path(staging, "source").rename(source)
    settings = [f"-D{name}={build_setting(name)}"
                for name in ("CMAKE_BUILD_TYPE", "PHASEFIELD_NATIVE", "deal.II_DIR")]
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", "2")
    # Standard output is for the table.
    subprocess.run(["cmake", "-S", source, "-B", build, "--log-level=WARNING", "-DBUILD_TESTING=OFF",
                    *settings], check=True, stdout=sys.stderr)
    subprocess.run(["cmake", "--build", build, "--target", "phasefield", "--parallel", jobs], check=True,
                   stdout=sys.stderr)
    return build / "phasefield"


def release(bench: Bench) -> None:
    released = replace(bench, program=released_program())
    for label, name, settings in (("PFHub 1b to t = 10000", "pfhub-1b", None),
                                  ("PFHub 1b, levels 3 to 6", "pfhub-1b", ADAPTIVE_1B),
                                  ("PFHub 2b to t = 1000", "pfhub-2b", None)):
        # In turns, so that a change in the machine's speed affects both alike.
        pairs = [[each.run(name, settings) for each in (released, bench)] for _ in range(REPEATS)]
        old, new = map(median_run, zip(*pairs))
        bench.row(f"{label}, {VERSION}", seconds(old), energy_error(old, name), counts(old))
        bench.row(f"{label}, present", seconds(new), energy_error(new, name),
                  f"{counts(new)}; {seconds(new) / seconds(old):.2f} times the time of {VERSION}")
    # The memory hardly varies from run to run, so one of each is enough.
    for label, large in (("memory in 2D", refined_square(200)), ("memory in 3D", cube(3))):
        old, new = (each.run("pfhub-1b", large) for each in (released, bench))
        old_bytes, new_bytes = bytes_per_node(released, old), bytes_per_node(bench, new)
        bench.row(f"{label}, {VERSION}", seconds(old), "", f"{old_bytes / 1000:.2f} kB a node")
        bench.row(f"{label}, present", seconds(new), "", f"{new_bytes / 1000:.2f} kB a node; "
                  f"{new_bytes / old_bytes:.2f} times the memory of {VERSION}")
