"""The output folder of a run."""

import math
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .aliases import Array, PathLike
from .errors import Error
from .snapshot import Shape, Snapshot
from .spectrum import StructureFactor, radial_structure_factor
from .tables import SnapshotFile, nearest_index, read_parameters, read_series, read_summary, read_table


class Results:
    """Methods that take a `time` use the snapshot of that time, and by default the last one."""

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder).absolute()
        #: The rows of statistics.csv.
        self.statistics: pd.DataFrame = read_table(self.folder / "statistics.csv")
        #: summary.json. It is empty while the run goes on, and after a kill.
        self.summary: dict[str, Any] = read_summary(self.folder / "summary.json")
        #: The text of each key as it was run, by names such as "Time/End".
        self.parameters = read_parameters(self.folder / "parameters.prm")
        #: The definitions that `run` or `sweep` has replaced.
        self.define: dict[str, Any] = {}
        listing = self.folder / "solution.pvd"
        self.series = read_series(listing) if listing.is_file() else []
        #: The times of the snapshots.
        self.times: Array = np.array([file.time for file in self.series])
        self.launch = self.launch_stamp()
        self.last_read: tuple[SnapshotFile, Snapshot] | None = None

    def __repr__(self) -> str:
        return f"phasefield.load({str(self.folder)!r})"

    def launch_stamp(self) -> tuple[str, int]:
        """A new run changes it, and resuming the same input does not."""
        first = self.folder / "solution-0000.pvtu"
        text = read_parameters(self.folder / "parameters.prm")
        return str(text), first.stat().st_mtime_ns if self.series and first.is_file() else 0

    def own_file(self, name: str) -> Path:
        """Refuses to mix a later run's files into these results."""
        if self.launch_stamp() != self.launch:
            raise Error(f"{self.folder} has been moved, or used by another run, since it was loaded. Load it "
                        "again, or give each run its own `output`.")
        return self.folder / name

    def table(self, name: str, key: str) -> pd.DataFrame:
        if not self.own_file(name).is_file():
            raise Error(f"{self.folder} has no {name}. A run writes it if its input sets {key}.")
        return read_table(self.folder / name)

    @cached_property
    def grains(self) -> pd.DataFrame:
        return self.table("grains.csv", "Model/Grains")

    @cached_property
    def nuclei(self) -> pd.DataFrame:
        return self.table("nuclei.csv", "a Count or a Rate in Nucleation")

    @cached_property
    def lines(self) -> dict[str, pd.DataFrame]:
        """The table of each of Output/Lines, by its name."""
        return {path.stem: read_table(path) for path in sorted(self.own_file("lines").glob("*.csv"))}

    def snapshot_files(self) -> list[SnapshotFile]:
        self.own_file("solution.pvd")
        if not self.series:
            raise Error(f"{self.folder} has no snapshots. Run with Output/Snapshots = true.")
        return self.series

    def snapshot(self, time: float | None = None) -> Snapshot:
        series = self.snapshot_files()
        if time is not None and not isinstance(time, (int, float, np.number)):
            raise Error(f"the time is {time!r}, and must be one number.")
        file = series[nearest_index(self.times, time)]
        if time is not None and not math.isclose(file.time, time, rel_tol=1e-5):
            raise Error(f"{self.folder} has no snapshot at t = {time:g}. The nearest is at "
                        f"t = {file.time:g}, and `times` lists them all.")
        if self.last_read is None or self.last_read[0] != file:
            periodic = self.parameters.get("Mesh/Periodic", "").lower()
            if "all" in periodic:
                periodic = "z" if self.parameters["Mesh/Shape"].lower() == "cylinder" else "xyz"
            self.last_read = file, Snapshot(file.path, periodic)
        return self.last_read[1]

    @property
    def fields(self) -> list[str]:
        """The names that `sample` and `grid` take."""
        return self.snapshot().file.names

    def sample(self, field: str, points: ArrayLike, time: float | None = None) -> Array:
        """The field at points whose coordinates are on the last axis. It is nan outside the domain."""
        return self.snapshot(time).sample(field, points)

    def grid(self, field: str, time: float | None = None, shape: Shape = None) -> Array:
        """The field at the centres of equal cells that fill the bounding box, and nan outside the domain.

        The indices are x, y and z, as Initial data reads them. By default the values are as dense as the
        nodes of the finest cells, up to about four million in all.
        """
        return self.snapshot(time).grid(field, shape)

    def axes(self, time: float | None = None, shape: Shape = None) -> list[Array]:
        """The coordinates of `grid`'s values, along each direction."""
        return self.snapshot(time).axes(shape)

    def structure_factor(self, field: str, time: float | None = None, shape: Shape = None) -> StructureFactor:
        """The wavenumbers k, and the radial average of |∫ (u - mean u) exp(-i k·x) dx|² / V at each."""
        if self.parameters.get("Mesh/Symmetry", "none").lower() not in ("none", ""):
            raise Error("the structure factor needs a box, and with Mesh/Symmetry the body is round.")
        snapshot = self.snapshot(time)
        if snapshot.mesh.is_surface or np.isnan(values := snapshot.grid(field, shape)).any():
            raise Error("the structure factor needs a box with a finite field. On another domain, take the "
                        "length scale from the interfaces, which `contour` measures in Output/Values.")
        lower, upper = snapshot.mesh.bounds
        return radial_structure_factor(values, upper - lower)


def load(folder: PathLike) -> Results:
    """The results in an output folder, as far as they are written now."""
    if not Path(folder).is_dir():
        raise Error(f"there is no folder {folder}. Give the output folder of a run.")
    if not (Path(folder) / "statistics.csv").is_file():
        inside = sorted(Path(folder).glob("*/statistics.csv"))
        raise Error(f"{folder} has no statistics.csv. Give the output folder of a run"
                    + (f", such as {inside[0].parent}." if inside else "."))
    return Results(folder)
