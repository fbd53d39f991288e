"""The tables of an output folder: statistics.csv and solution.pvd."""

from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class PlotError(Exception):
    """Something that the user can mend. Its message is one line."""


def result_file(given: Path, name: str, hint: str = "") -> Path:
    """The file `name` in the folder `given`, or `given` itself if that is a file of the same kind."""
    if given.is_file() and given.suffix == Path(name).suffix:
        return given
    if not given.is_dir():
        raise PlotError(f"there is no folder {given}. Give the output folder of a run.")
    if not (given / name).is_file():
        raise PlotError(f"{given} has no {name}. Give the output folder of a run{hint}.")
    return given / name


@dataclass
class Statistics:
    path: Path
    columns: dict[str, Array]

    def __getitem__(self, name: str) -> Array:
        if name not in self.columns:
            raise PlotError(f"{self.path} has no column '{name}'. It has {', '.join(self.columns)}.")
        return self.columns[name]


def read_statistics(folder: Path) -> Statistics:
    path = result_file(folder, "statistics.csv")
    # What follows the last line break is a row that the run is still writing.
    lines = path.read_text(encoding="utf-8", errors="replace").split("\n")[:-1]
    if len(lines) < 2:
        raise PlotError(f"{path} has no rows yet.")
    names = lines[0].split(",")
    table = np.empty((len(lines) - 1, len(names)))
    for row, line in enumerate(lines[1:]):
        try:
            table[row] = np.array(line.split(","), dtype=float).reshape(len(names))
        except ValueError:
            raise PlotError(f"{path}, line {row + 2}: expected {len(names)} numbers.") from None
    return Statistics(path, dict(zip(names, table.T)))


@dataclass
class Snapshot:
    time: float
    path: Path


def read_series(folder: Path) -> list[Snapshot]:
    path = result_file(folder, "solution.pvd", " with Output/Snapshots = true")
    try:
        series = [Snapshot(float(entry.attrib["timestep"]), path.parent / entry.attrib["file"])
                  for entry in ElementTree.parse(path).iter("DataSet")]
    except (ElementTree.ParseError, KeyError, ValueError) as error:
        raise PlotError(f"{path} is damaged: {error}.") from None
    if not series:
        raise PlotError(f"{path} lists no snapshots yet.")
    return series


def write_pfhub(statistics: Statistics, path: Path) -> None:
    rows = zip(statistics["time"].tolist(), statistics["free_energy"].tolist())
    path.write_text("time,free_energy\n" + "".join(f"{time!r},{energy!r}\n" for time, energy in rows))
