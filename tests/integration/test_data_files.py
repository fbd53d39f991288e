"""Arrays and pictures, as other programs save them, against SciPy's interpolation of the same numbers."""

import numpy as np
import pytest
import tifffile
from PIL import Image
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkIOXML import vtkXMLImageDataWriter

from basics import only_error
from data_inputs import LOWER, as_picture, at_rest, box, check_files
from model_inputs import allen_cahn, problem

FLAT = np.random.default_rng(1).integers(0, 256, (21, 18), np.uint8)
SOLID = np.random.default_rng(2).integers(0, 128, (5, 6, 7), np.uint8)


class Files(dict):
    """New files, each with the array that it should give."""

    def __init__(self, folder):
        self.folder = folder

    def new(self, ending, expected):
        file = self.folder / f"file_{len(self)}.{ending}"
        self[file] = expected
        return file


def write_vti(file, array, place, origin, spacing, *options):
    image = vtkImageData()
    image.SetDimensions([n + (place == "Cell") for n in array.shape] + [1] * (3 - array.ndim))
    image.SetOrigin(origin)
    image.SetSpacing([spacing] * 3)
    values = numpy_to_vtk(array.ravel(order="F"), deep=True)
    values.SetName("density")
    getattr(image, f"Get{place}Data")().AddArray(values)
    writer = vtkXMLImageDataWriter()
    writer.SetInputData(image)
    writer.SetFileName(str(file))
    for option in options:
        getattr(writer, option)()
    assert writer.Write()


def test_numpy_arrays_of_every_type_and_order(solve, tmp_path):
    files = Files(tmp_path)
    for number, kind in enumerate(["u1", "i1", "<u2", ">i2", ">u4", "<i4", "<u8", ">i8", "<f2", ">f2", ">f4",
                                   "<f4", ">f8", "<f8", "g", "?"]):
        array = (SOLID > 50 if kind == "?" else SOLID if "u" in kind else SOLID - 63.25).astype(kind)
        with open(files.new("npy", array), "wb") as file:
            ordered = np.asfortranarray(array) if number % 2 else array
            np.lib.format.write_array(file, ordered, (1 + number % 3, 0))
    np.save(files.new("npy", SOLID), SOLID[None, ..., None])
    np.save(files.new("npy", np.repeat(SOLID[:, :1], 2, 1)), SOLID[:, :1])
    result = check_files(solve, files, SOLID.shape, ranks=2)
    assert result.err == "" and "5 x 6 x 7 values from 0 to 127" in result.out


def test_a_picture_is_the_same_in_every_format(solve, tmp_path):
    files, picture, shades = Files(tmp_path), as_picture(FLAT), FLAT / 255
    Image.fromarray(picture).save(files.new("png", shades))
    for compression in "raw", "tiff_lzw", "packbits", "tiff_adobe_deflate":
        Image.fromarray(picture).save(files.new("tif", shades), compression=compression)
    for mode in "P", "LA", "RGBA":
        Image.fromarray(picture).convert(mode).save(files.new("tif", shades))
    Image.fromarray(picture > 99).save(files.new("tif", FLAT > 99), compression="group4")
    tifffile.imwrite(files.new("tif", shades), picture * np.uint16(257), byteorder=">", tile=(16, 16))
    tifffile.imwrite(files.new("tif", shades), 255 - picture, photometric="miniswhite", rowsperstrip=4)
    tifffile.imwrite(files.new("tif", shades), np.stack([picture] * 3), photometric="rgb", planarconfig=2)
    tifffile.imwrite(files.new("tif", shades), picture, compression="zlib", predictor=True, bigtiff=True)
    for kind in ">i2", "i4", "f2", ">f4", "f8":
        tifffile.imwrite(files.new("tif", FLAT - 9.0), (picture - 9.0).astype(kind))
    for orientation, stored in enumerate([picture, picture[:, ::-1], picture[::-1, ::-1], picture[::-1],
                                          picture.T, picture.T[::-1], picture.T[::-1, ::-1],
                                          picture.T[:, ::-1]], 1):
        tifffile.imwrite(files.new("tif", shades), stored, extratags=[(274, "H", 1, orientation)])
    with tifffile.TiffWriter(files.new("tif", shades)) as file:
        file.write(picture[::2, ::2], subfiletype=1)
        file.write(picture)
    np.savetxt(files.new("csv", shades), as_picture(shades))
    np.savetxt(files.new("csv", FLAT), picture, "%d", ";", header="Scan 3", encoding="utf-16", comments="")
    files.new("csv", FLAT).write_text("".join(f"{label}," + ",".join(map(str, row)) + "\r\n"
                                              for label, row in [("", range(21)), *enumerate(picture)]))
    np.save(files.new("npy", FLAT), FLAT[None])
    assert check_files(solve, files, FLAT.shape).err == ""


def test_stacks_and_vtk_images(solve, tmp_path):
    files, pages = Files(tmp_path), as_picture(SOLID)
    tifffile.imwrite(files.new("tif", SOLID / 255), pages, compression="zlib")
    tifffile.imwrite(files.new("tif", SOLID), pages.astype("f4"), byteorder=">", imagej=True, truncate=True,
                     metadata={"axes": "ZYX"})
    Image.fromarray(pages[0]).save(files.new("png", np.repeat(SOLID[..., :1], 2, 2) / 255))
    for options in [[], ["SetDataModeToAscii"], ["SetDataModeToBinary", "SetHeaderTypeToUInt64"],
                    ["EncodeAppendedDataOff", "SetCompressorTypeToNone", "SetByteOrderToBigEndian"]]:
        write_vti(files.new("vti", SOLID), SOLID.astype("i2"), "Cell", LOWER, 1, *options)
    write_vti(files.new("vti", SOLID), SOLID.astype("f4"), "Point", LOWER + 0.5, 1)
    assert check_files(solve, files, SOLID.shape, ranks=3).err == ""


def test_a_row_or_a_column_fills_a_line(solve, tmp_path):
    files, line = Files(tmp_path), FLAT[0]
    np.save(files.new("npy", line), line)
    np.save(files.new("npy", line), line[None])
    np.savetxt(files.new("csv", line), line, header="depth profile", comments="")
    np.savetxt(files.new("csv", line), line[None], delimiter=",")
    assert check_files(solve, files, [3]).err == ""


def test_a_vtk_image_lies_at_its_own_coordinates_if_they_cover_the_domain(solve, tmp_path):
    x, y = np.meshgrid(np.arange(-3, 3.1, 0.5), np.arange(0, 6.1, 0.5), indexing="ij")
    write_vti(tmp_path / "wide.vti", x * y, "Point", (-3, 0, 0), 0.5)
    write_vti(tmp_path / "voxels.vti", FLAT, "Cell", (0, 0, 0), 1)
    start = allen_cahn(Mobility=0, Initial_data="wide.vti", Initial_condition="data", Exact_solution="x * y")
    result = solve(problem(0, {"u": start}, box([2, 2]), {"End": 1}))
    assert result.at(0, "error_u") < 1e-13 and "only a part of it is used" in result.err
    assert "stretched over" in check_files(solve, {tmp_path / "voxels.vti": FLAT}, FLAT.shape).err


def test_times_and_invalid_points_get_a_warning(solve, tmp_path):
    tifffile.imwrite(tmp_path / "film.tif", as_picture(SOLID), imagej=True, metadata={"axes": "TYX"})
    (tmp_path / "cut.vti").write_text(
        '<VTKFile type="ImageData"><ImageData WholeExtent="0 1 0 0 0 0">'
        '<Piece Extent="0 1 0 0 0 0"><PointData>'
        '<DataArray type="Float64" Name="c" format="ascii">0.5 0</DataArray>'
        '<DataArray type="Int8" Name="vtkValidPointMask" format="ascii">1 0</DataArray>'
        "</PointData></Piece></ImageData></VTKFile>")
    warnings = solve(at_rest(list(tmp_path.glob("*.??[fi]")), SOLID.shape), flags=["--check"]).err
    assert "calls its pages times" in warnings and "points that have no value" in warnings


def test_the_check_warns_of_a_mask_a_colour_map_and_a_stretch(solve, tmp_path):
    square = FLAT[:18]
    for ending in "png", "tif":
        Image.fromarray(square % 2).save(tmp_path / f"mask_{ending}.{ending}")
        Image.fromarray(np.dstack([square, 255 - square, square])).save(tmp_path / f"map_{ending}.{ending}")
    np.save(tmp_path / "long.npy", FLAT[:18, :9])
    Image.fromarray(FLAT[:9]).save(tmp_path / "wide.png")
    text = at_rest([file for file in tmp_path.iterdir() if file.stem != "wide"], [1, 1])
    result = solve(text, {"Field u/Initial data": tmp_path / "wide.png", "Field u/Initial condition": "data"},
                   flags=["--check"])
    warnings = result.err.splitlines()
    assert len(warnings) == 6 and "18 x 18 values from 0 to 0.00392157" in result.out
    for name, word in ("mask_", "nearly black"), ("map_", "colour"), ("long", "aspect"), ("wide", "aspect"):
        assert {word in line for line in warnings if f"({name}" in line} == {True}


def cut_stack(file):
    first, *others = map(Image.fromarray, SOLID)
    first.save(file, "TIFF", save_all=True, append_images=others)
    file.truncate(file.tell() // 2)


def huge_header(file):
    np.lib.format.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": (9999,) * 3})


@pytest.mark.parametrize("write, cause", [
    (lambda file: np.save(file, FLAT * 1j), "complex"),
    (lambda file: np.save(file, np.zeros(4, "f4,f4")), "structured"),
    (lambda file: np.savez(file, FLAT), ".npz"),
    (lambda file: np.save(file, np.where(np.arange(12).reshape(3, 4) == 7, np.nan, 0)), "index [1, 3]"),
    (lambda file: np.save(file, SOLID), "5 x 6 x 7 values, and the domain is 2D"),
    (lambda file: np.save(file, FLAT[0]), "18 values, and the domain is 2D"),
    (lambda file: tifffile.imwrite(file, np.stack([SOLID] * 2), imagej=True), "depth, time and channel"),
    (cut_stack, "TIFF file is damaged"),
    (huge_header, "the limit is 1024 MiB")])
def test_a_bad_file_gets_one_message(solve, tmp_path, write, cause):
    with open(tmp_path / "bad.dat", "w+b") as file:
        write(file)
    error = only_error(solve(at_rest([tmp_path / "bad.dat"], [1, 1]), flags=["--check"], status=2).err)
    assert "Model/Data" in error and "bad.dat" in error and cause in error


def test_data_is_a_mobility_on_a_changing_mesh(solve, tmp_path):
    """Without a gradient energy to speak of, u = exp(-M t) at each point."""
    np.save(tmp_path / "rate.npy", np.add.outer([1.0, 3.0], [0.0, 0.0]))
    exact = "exp(-t * min(max(4 * x + 4, 1), 3))"
    field = allen_cahn(Mobility="rate", Gradient_coefficient=1e-12, Exact_solution=exact)
    result = solve(problem("u^2 / 2", {"u": field}, box([1, 1]), {"End": 0.5, "Tolerance": 1e-6},
                           {"Data": "rate = rate.npy"},
                           Adaptivity={"Extra refinements": 2, "Keep fine": "rate > 3.2 - 4 * t"}), ranks=2)
    assert result.last("cells") > result.at(0, "cells") and result.last("error_u") < 1e-4
