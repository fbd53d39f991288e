"""Usage: seeds.py FOLDER. Writes the first inputs of each fuzz target into FOLDER/TARGET.

An input that has found a fault is added here, so that the tests run it.
"""

import base64
import io
import struct
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path
from typing import Any, Callable, Iterator

import numpy as np
import tifffile
from PIL import Image

HERE = Path(__file__).resolve().parent
SHADES = (np.arange(60, dtype=np.uint8) * 4).reshape(4, 5, 3)


def saved(write: Callable[..., Any], *arguments: Any, **options: Any) -> bytes:
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


def parameters() -> Iterator[bytes]:
    for file in sorted((HERE / "seeds").glob("*.prm")):
        yield file.read_bytes()
    yield (HERE / "seeds/parameters.prm").read_text().encode("utf-16")
    yield b"=if(x < 1 || c != t, -c^2.5 / tanh(x), max(1.0d-3, log(c)) ** 2)"
    yield b"=mod(floor(t), 2) * hypot(erf(c), sign(x)) + heaviside(x > 0 and not c < 1 or t > 2)"
    yield b"=sum(p^2 * q, p in x, c) + ceil(log10(atanh(c)))"
    yield b'-Output/Directory="a #1"'
    yield b'-Field c/Flux=left, "a;b": 2*c; top: 0'
    yield b"-Output/Times=1/3, 0.5,2"
    yield b":a=0.5"


def gmsh() -> Iterator[bytes]:
    for file in [*sorted((HERE / "seeds").glob("*.msh")), HERE / "../../prm/pfhub-1c.msh"]:
        yield file.read_bytes()
    shapes = [("Disk(1) = {0, 0, 0, 1}; Physical Curve(\"rim\") = {1}; Physical Surface(2) = {1};", "-2"),
              ("Disk(1) = {0, 0, 0, 1}; Recombine Surface{1};", "-2 -bin"),
              ("Cone(1) = {0, 0, 0, 0, 0, 1, 1, 0, 1};", "-3 -format msh22")]
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "curved.geo"
        for shape, options in shapes:
            source.write_text(f'SetFactory("OpenCASCADE"); Mesh.MeshSizeMin = 2; {shape}\n')
            subprocess.run(["gmsh", source, "-order", "2", *options.split()], check=True, capture_output=True)
            yield source.with_suffix(".msh").read_bytes()


def snapshot() -> Iterator[bytes]:
    square = (HERE / "seeds/snapshot.vtu").read_bytes()
    yield square
    points = " ".join(f"{k % 2} {k // 2 % 2} {k // 4}" for k in range(8)).encode()
    yield (square.replace(b'Points="4"', b'Points="8"').replace(b"0 0 0 1 0 0 1 1 0 0 1 0", points)
           .replace(b">0 1 2 3<", b">0 1 2 3 4 5 6 7<").replace(b">4<", b">8<").replace(b">70<", b">11<")
           .replace(b"Float32", b"Int16"))


def png() -> Iterator[bytes]:
    for mode in "1", "L", "LA", "P", "RGB", "RGBA":
        yield saved(Image.fromarray(SHADES).convert(mode, palette=Image.ADAPTIVE, colors=4).save, "PNG")
    yield saved(Image.fromarray(SHADES[..., 0].astype(np.uint16)).save, "PNG", compress_level=0)


def npy() -> Iterator[bytes]:
    for version, array in enumerate([SHADES, SHADES[0].T.astype(">f2"), SHADES[0, 0].astype("<f8")], 1):
        yield saved(np.lib.format.write_array, array, (version, 0))
    yield saved(np.save, SHADES[None, :2, :1] > 9)


def csv() -> Iterator[bytes]:
    yield b"Furnace 2\n\ntime,T\ns,K\n0,300\n1.5,3.1e2\n2,320 # hold\n4,-1\n7,2\n"
    yield "sep=;\r\n\"t\";\"T (K)\";note\r\n9;1.200,5;a\r\n3;−0,5;\r\n".encode("utf-16")
    yield b",0,1,2\n0,0.5,1.5,2.5\n1,True,1d0,\"1,200\"\n"
    yield b"# a matrix\n0 1 2\n1.0\t2.0 4.0\n2 0 1\n"


def tiff() -> Iterator[bytes]:
    for compression in "raw", "tiff_lzw", "packbits", "jpeg":
        yield saved(Image.fromarray(SHADES).save, "TIFF", compression=compression)
    yield saved(Image.fromarray(SHADES).convert("1").save, "TIFF", compression="group4")
    yield saved(Image.fromarray(SHADES).convert("P").save, "TIFF")
    yield saved(tifffile.imwrite, SHADES[:2].astype(">f4"), photometric="minisblack", bigtiff=True)
    yield saved(tifffile.imwrite, SHADES.T, photometric="rgb", planarconfig="separate", tile=(16, 16))
    yield saved(tifffile.imwrite, SHADES[0].astype("u2"), photometric="miniswhite", compression="zlib",
                rowsperstrip=2, extratags=[(274, "H", 1, 6)])
    yield saved(tifffile.imwrite, SHADES.T, imagej=True, truncate=True, metadata={"axes": "ZYX"})


def vti() -> Iterator[bytes]:
    def image(options: str, *pieces: tuple[str, str, str], appended: str = "") -> bytes:
        body = "".join(f'<Piece Extent="{extent}"><{place}><DataArray Name="c" {array}</DataArray></{place}>'
                       "</Piece>" for extent, place, array in pieces)
        return (f'<VTKFile type="ImageData" {options}><ImageData WholeExtent="0 2 0 1 0 0" Origin="0 0 0" '
                f'Spacing="0.5 2 1" Direction="1 0 0 0 1 0 0 0 1">{body}</ImageData>{appended}'
                "</VTKFile>").encode("latin-1")

    yield image("", ("0 1 0 1 0 0", "PointData", 'format="ascii">1 2 3 4'),
                ("1 2 0 1 0 0", "PointData", 'format="ascii">2 5 4 6'))
    plain = base64.b64encode(struct.pack(">Q2f", 8, 1, 2)).decode()
    yield image('byte_order="BigEndian" header_type="UInt64"',
                ("0 2 0 1 0 0", "CellData", f'type="Float32" format="binary">{plain}'))
    packed = zlib.compress(bytes(6))
    raw = (struct.pack("<4I", 1, 6, 0, len(packed)) + packed).decode("latin-1")
    yield image('compressor="vtkZLibDataCompressor"',
                ("0 2 0 1 0 0", "PointData", 'type="UInt8" format="appended" offset="0">'),
                appended=f'<AppendedData encoding="raw">_{raw}</AppendedData>')


def checkpoint() -> Iterator[bytes]:
    manifest = b'"format_version": 1, "values_per_cell": 2, "run": {}, "parts": [{"cells": 2, "crc32": @}]}\n'
    yield manifest + b"\0" + struct.pack("<IIQIIQ4d", 0, 0, 0, 1, 2, 9, 0.1, 0.2, 0.3, 0.4)
    yield manifest.replace(b"values_per_cell", b"val`es_per_cell") + b"\0"


def statistics() -> Iterator[bytes]:
    yield b"step,time,energy\n0,0,1.5\n1,0.5,1e-3\n2,1,nan\n3,1.5"


def main() -> None:
    for target in parameters, gmsh, snapshot, png, npy, csv, tiff, vti, checkpoint, statistics:
        folder = Path(sys.argv[1]) / target.__name__
        folder.mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(target()):
            (folder / f"seed-{number}").write_bytes(seed)


main()
