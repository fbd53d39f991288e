"""Reads the program's own .vtu and .pvtu files, which need no VTK: their arrays lie in them as in memory.

Each cell has its own equispaced points, with its first direction running fastest.
"""

from pathlib import Path
from typing import Literal
from xml.etree import ElementTree

import numpy as np

from .aliases import Array
from .errors import Error

APPENDED = b'<AppendedData encoding="raw">\n_'
# VTK's linear and Lagrange lines, quadrilaterals and hexahedra.
DIMENSION_OF_CELL_TYPE = {3: 1, 68: 1, 9: 2, 70: 2, 12: 3, 72: 3}
COMPONENTS = {1: [""], 3: ["_x", "_y", "_z"], 6: ["_xx", "_yy", "_zz", "_xy", "_yz", "_xz"]}
SIGNS_OF_DAMAGE = (ElementTree.ParseError, FileNotFoundError, IndexError, KeyError, TypeError, ValueError)


class Piece:
    def __init__(self, path: Path) -> None:
        self.path = path
        with open(path, "rb") as file:
            head = file.read(1 << 16)
            while APPENDED not in head and (more := file.read(len(head))):
                head += more
        xml, marker, _ = head.partition(APPENDED)
        self.data_start = len(xml) + len(marker)
        root = ElementTree.fromstring(xml + b"</VTKFile>" if marker else xml)
        if "compressor" in root.attrib or (marker and root.get("header_type") != "UInt64"):
            raise Error(f"{path} is not a snapshot of phasefield.")
        self.byte_order: Literal["<", ">"] = ">" if root.get("byte_order") == "BigEndian" else "<"
        (piece,) = root.iter("Piece")
        self.n_points, self.n_cells = int(piece.attrib["NumberOfPoints"]), int(piece.attrib["NumberOfCells"])
        (self.points,) = piece.findall("Points/DataArray")
        (self.types,) = piece.findall("Cells/DataArray[@Name='types']")
        arrays = piece.findall("PointData/DataArray")
        self.arrays: dict[str, tuple[ElementTree.Element, int]] = {}
        for array in arrays:
            for component, suffix in enumerate(COMPONENTS[int(array.get("NumberOfComponents", 1))]):
                # A user's own name hides a component's.
                if not suffix or array.attrib["Name"] + suffix not in self.arrays:
                    self.arrays[array.attrib["Name"] + suffix] = array, component

    def read(self, array: ElementTree.Element, n_rows: int) -> Array:
        if array.attrib["format"] == "ascii":
            values = np.array((array.text or "").split(), dtype=float)
        else:
            kind = np.dtype(array.attrib["type"].lower()).newbyteorder(self.byte_order)
            with open(self.path, "rb") as file:
                file.seek(self.data_start + int(array.attrib["offset"]))
                size = int(np.frombuffer(file.read(8), f"{self.byte_order}u8")[0])
                values = np.frombuffer(file.read(min(size, self.path.stat().st_size)), kind)
        return values.astype(float).reshape(n_rows, int(array.get("NumberOfComponents", 1)))


class SnapshotReader:
    """Arrays have the shape (cell, node, ..., node), with the cell's last direction first."""

    def __init__(self, path: Path) -> None:
        self.path = path
        if not path.is_file():
            raise Error(f"the snapshot {path} is missing.")
        try:
            files = [path]
            if path.suffix == ".pvtu":
                listed = ElementTree.parse(path).iter("Piece")
                files = [path.parent / piece.attrib["Source"] for piece in listed]
            self.pieces = [Piece(file) for file in files]
            first = self.pieces[0]
            self.dimension = DIMENSION_OF_CELL_TYPE.get(int(first.read(first.types, first.n_cells)[0, 0]), 0)
        except SIGNS_OF_DAMAGE:
            raise self.damaged() from None
        n_nodes = round((first.n_points / first.n_cells) ** (1 / max(self.dimension, 1)))
        self.shape = (n_nodes,) * self.dimension
        self.names = list(first.arrays)
        if not self.names or not self.dimension or first.n_points != first.n_cells * n_nodes**self.dimension:
            raise Error(f"{path} is not a snapshot of phasefield.")

    def damaged(self) -> Error:
        return Error(f"the snapshot {self.path} is damaged, or a piece of it is missing.")

    def points(self) -> Array:
        """With x, y and z on a further axis."""
        try:
            parts = [piece.read(piece.points, piece.n_points) for piece in self.pieces]
            return np.concatenate(parts).reshape(-1, *self.shape, 3)
        except SIGNS_OF_DAMAGE:
            raise self.damaged() from None

    def values(self, name: str) -> Array:
        if name not in self.names:
            raise Error(f"{self.path} has no field '{name}'. It has {', '.join(self.names)}.")
        try:
            parts = [piece.read(piece.arrays[name][0], piece.n_points)[:, piece.arrays[name][1]]
                     for piece in self.pieces]
            values: Array = np.concatenate(parts).reshape(-1, *self.shape)
            return values
        except SIGNS_OF_DAMAGE:
            raise self.damaged() from None
