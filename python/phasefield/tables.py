"""The text files of an output folder."""

import io
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .errors import Error


def is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def read_table(path: Path) -> pd.DataFrame:
    """A CSV file of numbers, with every digit."""
    # What follows the last line break is a row that the run is still writing.
    lines = path.read_text(encoding="utf-8", errors="replace").split("\n")[:-1]
    if not lines:
        raise Error(f"{path} has no rows yet.")
    commas = lines[0].count(",")
    # pandas would fill up a short row, and take a word for a column of text.
    if all(line.count(",") == commas for line in lines):
        table = pd.read_csv(io.StringIO("\n".join(lines)), float_precision="round_trip",
                            keep_default_na=False, na_values=["nan", "-nan"])
        if table.empty or all(kind.kind in "iuf" for kind in table.dtypes):
            # A measured column is no count, even where all its values happen to be whole.
            counts = ["step", "order", "cells", "unknowns", "iterations", "grain", "field", "neighbours"]
            return table.astype({name: float for name in table if name not in counts})
    for number, line in enumerate(lines[1:], start=2):
        if line.count(",") != commas or not all(map(is_number, line.split(","))):
            raise Error(f"{path}, line {number}: expected {commas + 1} numbers.")
    raise Error(f"{path} is damaged.")


def read_summary(path: Path) -> dict[str, Any]:
    try:
        summary: dict[str, Any] = json.loads(path.read_bytes())
    except FileNotFoundError:
        return {}
    except ValueError as error:
        raise Error(f"{path} is damaged: {error}.") from None
    return summary


def read_parameters(path: Path) -> dict[str, str]:
    """The text of each key, by names such as "Time/End". The program writes one statement on each line."""
    parameters, section = {}, ""
    for line in path.read_text(encoding="utf-8", errors="replace").split("\n") if path.is_file() else []:
        if line.startswith("subsection "):
            section = line.removeprefix("subsection ").strip()
        elif statement := re.match(r"\s*set (.*?)\s*= ?(.*)", line):
            parameters[f"{section}/{statement[1]}"] = statement[2].strip()
    return parameters


@dataclass(frozen=True)
class SnapshotFile:
    time: float
    path: Path


def nearest_index(times: ArrayLike, wanted: float | None) -> int:
    """Of the time that is nearest to the wanted one, or else of the last."""
    return -1 if wanted is None else int(np.abs(np.subtract(times, wanted)).argmin())


def read_series(path: Path) -> list[SnapshotFile]:
    """The snapshots that a .pvd file lists."""
    try:
        return [SnapshotFile(float(entry.attrib["timestep"]), path.parent / entry.attrib["file"])
                for entry in ElementTree.parse(path).iter("DataSet")]
    except (ElementTree.ParseError, KeyError, ValueError) as error:
        raise Error(f"{path} is damaged: {error}.") from None
