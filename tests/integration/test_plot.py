"""phasefield-plot, on folders written here with known content, and on the program's own output."""

import io
import itertools
import os
import subprocess
import warnings
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import phasefield
from phasefield.plot.command_line import main
from phasefield_runs import ROOT
from small_runs import FRONT

GREY = ["--bare", "--colormap", "gray", "--width", 200]
STATISTICS = """step,time,step_size,free_energy,mass_a,mass_b
0,0,0,3.0000000000000004,1,2
1,0.1,0.1,2.5,1,2.5
2,10,9.9,1e-20,1,3
"""


def call(*arguments):
    """In this process, since importing Matplotlib takes longer than most plots."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        with warnings.catch_warnings():
            warnings.simplefilter("error", UserWarning)
            status = main(list(map(str, arguments)))
    return subprocess.CompletedProcess(arguments, status, out.getvalue(), err.getvalue())


def plot(*arguments):
    """The path of the file that it wrote."""
    result = call(*arguments)
    assert (result.returncode, result.stderr) == (0, "")
    return Path(result.stdout.removeprefix("Wrote ").strip())


def brightness(path):
    """From 0 to 1, with the lowest row first."""
    return np.asarray(Image.open(path).convert("L"))[::-1] / 255


def pixel_centres(image):
    return np.meshgrid(*((np.arange(n) + 0.5) / n for n in image.shape[::-1]))


def write_snapshot(path, field, dimension, origins, size):
    """Bilinear or trilinear cells, or with one origin in 2D a single biquadratic cell."""
    if dimension == 3:
        n, cell_type, order = 2, 12, [0, 1, 3, 2, 4, 5, 7, 6]
    elif len(origins) == 1:
        n, cell_type, order = 3, 70, [0, 2, 8, 6, 1, 5, 7, 3, 4]
    else:
        n, cell_type, order = 2, 9, [0, 1, 3, 2]
    nodes = np.array(list(itertools.product(np.linspace(0, size, n), repeat=dimension)))[:, ::-1]
    points = (np.array(origins)[:, None] + nodes).reshape(-1, dimension)
    points = np.pad(points, ((0, 0), (0, 3 - dimension)))
    starts = len(order) * np.arange(len(origins))

    def array(name, kind, values, components=1):
        return (f'<DataArray Name="{name}" type="{kind}" NumberOfComponents="{components}" format="ascii">'
                f'{" ".join(map(str, np.ravel(values)))}</DataArray>')

    path.write_text(f"""<VTKFile type="UnstructuredGrid" version="2.2"><UnstructuredGrid>
<Piece NumberOfPoints="{len(points)}" NumberOfCells="{len(origins)}">
<PointData>{array("c", "Float64", field(*points.T))}{array("mu_c", "Float64", points[:, 1])}</PointData>
<Points>{array("Points", "Float64", points, 3)}</Points>
<Cells>{array("connectivity", "Int32", starts[:, None] + order)}
{array("offsets", "Int32", starts + len(order))}{array("types", "UInt8", [cell_type] * len(origins))}</Cells>
</Piece></UnstructuredGrid></VTKFile>""")


def write_run(folder, fields, dimension=2, cells=1, length=1.0):
    """A square or a cube, with a snapshot of each of `fields` at t = 0, 1, ..."""
    folder.mkdir(exist_ok=True)
    origins = list(itertools.product(np.arange(cells) * length / cells, repeat=dimension))
    for time, field in enumerate(fields):
        write_snapshot(folder / f"{time}.vtu", field, dimension, origins, length / cells)
    entries = "".join(f'<DataSet timestep="{time}" file="{time}.vtu"/>' for time in range(len(fields)))
    (folder / "solution.pvd").write_text(f"<VTKFile><Collection>{entries}</Collection></VTKFile>")
    (folder / "statistics.csv").write_text(STATISTICS)
    return folder


@pytest.fixture
def square(tmp_path):
    return write_run(tmp_path / "square", [lambda x, y, z: x / 2, lambda x, y, z: x * x * y])


def test_pfhub_table_keeps_every_digit_and_skips_a_half_written_row(square):
    (square / "statistics.csv").write_text(STATISTICS + "3,11,1,0.")
    assert plot("pfhub", square).read_text().split() == [
        "time,free_energy", "0.0,3.0000000000000004", "0.1,2.5", "10.0,1e-20"]


def test_statistics_of_two_runs(square, tmp_path):
    other = write_run(tmp_path / "other", [])
    path = plot("statistics", square, other, "--labels", "coarse,fine", "--log-time", "-o", other / "a.svg")
    for text in ["coarse", "fine", "free energy", "change of mass", "step size"]:
        assert f"<!-- {text} -->" in path.read_text()


@pytest.mark.parametrize("length", [1, 1e-9])
def test_snapshot_shows_the_polynomial_between_the_nodes(tmp_path, length):
    write_run(tmp_path, [lambda x, y, z: x * x * y / length**3], length=length)
    image = brightness(plot("snapshot", tmp_path, *GREY))
    x, y = pixel_centres(image)
    assert np.abs(image - x * x * y).max() < 0.02


def test_time_field_and_range_are_chosen(square):
    image = brightness(plot("snapshot", square, "--time", 0.4, "--range", -1, 1, *GREY))
    x, y = pixel_centres(image)
    assert np.abs(image - (x / 2 + 1) / 2).max() < 0.02
    assert np.abs(brightness(plot("snapshot", square, "--field", "mu_c", *GREY)) - y).max() < 0.02


def test_mesh_outlines_the_cells(tmp_path):
    write_run(tmp_path, [lambda x, y, z: 1 + 0 * x], cells=4)
    row = brightness(plot("snapshot", tmp_path, "--mesh", "--range", 0, 1, *GREY))[25, 5:-5]
    assert set(np.round((5 + np.flatnonzero(row < 0.9)) / 50, 1)) == {1, 2, 3}


@pytest.mark.parametrize("position", [0, 0.3, 0.5, 1])
def test_slice_has_no_holes_even_along_faces(tmp_path, position):
    write_run(tmp_path, [lambda x, y, z: (x + y + 2 * z) / 4], dimension=3, cells=4)
    image = brightness(plot("snapshot", tmp_path, "--slice", f"y={position}", *GREY))
    x, z = pixel_centres(image)
    assert np.abs(image - (x + position + 2 * z) / 4).max() < 0.02


def test_near_side_of_a_body_hides_the_far_side(tmp_path):
    write_run(tmp_path, [lambda x, y, z: x], dimension=3, cells=3)
    middle = np.s_[20:-20, 20:-20]
    assert brightness(plot("snapshot", tmp_path, "--view", 0, 0, *GREY))[middle].min() > 0.8
    assert brightness(plot("snapshot", tmp_path, "--view", 180, 0, *GREY))[middle].max() < 0.02


def test_contour_of_a_drop_has_its_area_and_may_vanish(tmp_path):
    write_run(tmp_path, [lambda x, y, z: np.sqrt((x - 0.5)**2 + (y - 0.5)**2 + (z - 0.5)**2)], 3, cells=16)
    for radius, area in [(0.4, np.pi * 0.4**2), (-1, 0)]:
        image = brightness(plot("snapshot", tmp_path, "--contour", radius, "--view", 0, 0, *GREY))
        assert (image < 0.5).mean() == pytest.approx(area / 1.04**2, abs=0.015)


def test_frames_share_their_colours(square):
    movie = Image.open(plot("animation", square, "--fps", 4, *GREY))
    assert (movie.n_frames, movie.info["duration"]) == (2, 250)
    assert np.asarray(movie.convert("L")).max() == pytest.approx(128, abs=4)


def test_an_mp4_has_a_frame_for_each_snapshot(square):
    movie = plot("animation", square, *GREY, "--width", 201, "-o", square / "-odd: name.mp4")
    decoded = subprocess.run(["ffmpeg", "-v", "error", "-i", f"file:{movie}", "-f", "rawvideo", "-pix_fmt",
                              "gray", "-"], capture_output=True, check=True, stdin=subprocess.DEVNULL).stdout
    first, second = np.frombuffer(decoded, np.uint8).reshape(2, 202, 202)[:, 199::-1, :200] / 255
    x, y = pixel_centres(first)
    assert np.abs(first - x / 2).mean() < 0.01 and np.abs(second - x * x * y).mean() < 0.01


def test_a_slice_shows_the_polynomial_and_the_cells(solve):
    cube = {"Mesh/Lower corner": "0, 0, -1e-9", "Mesh/Upper corner": "1, 1, 1",
            "Field phi/Initial condition": "x^3 * (y + z)"}
    options = ["--time", 0, "--slice", "z=-1e-9", "--range", -1, 1, *GREY]
    folder = solve(RAMP, cube).folder
    image = brightness(plot("snapshot", folder, *options))
    x, y = pixel_centres(image)
    assert np.abs(image - (x**3 * y + 1) / 2).max() < 0.01
    outlined = brightness(plot("snapshot", folder, "--mesh", *options))
    assert set(np.flatnonzero(outlined[50] < 0.8 * image[50])) == {0, 100}


def test_curves_have_the_columns_values_and_the_chosen_axes(square):
    for options, scales in [({}, ["linear", "log"]), ({"scale": "log"}, ["log", "log"]),
                            ({"scale": "linear"}, ["linear", "linear"])]:
        figure = phasefield.plot.statistics([square, square], ["mass_b", "step_size"], log_time=True,
                                            labels=["_a", "b"], **options)
        assert [axes.get_yscale() for axes in figure.axes] == scales
    panel = figure.axes[0]
    assert [line.get_xydata().tolist() for line in panel.lines] == [[[0.1, 2.5], [10, 3]]] * 2
    assert [text.get_text() for text in panel.get_legend().get_texts()] == ["_a", "b"]
    assert panel.get_xscale() == "log"


def test_a_logarithmic_axis_needs_a_positive_value(square):
    (square / "statistics.csv").write_text("time,free_energy\n0,-1\n1,-2\n")
    assert_refused(["statistics", square, "--columns", "free_energy", "--scale", "log"], "no positive value")


def test_a_folders_name_is_text(square, tmp_path):
    other = write_run(tmp_path / "$a^$", [])
    assert "$a^" in plot("statistics", square, other, "--labels=", "-o", square / "a.svg").read_text()


def test_a_profile_follows_its_segment_at_each_time(square):
    early, late = phasefield.plot.profile(square, "c", (0, 1), (0.6, 0.2), times=[0, 0.9]).axes[0].lines
    distance = early.get_xdata()
    assert distance[[0, -1]] == pytest.approx([0, 1])
    assert early.get_ydata() == pytest.approx(0.3 * distance)
    assert late.get_ydata() == pytest.approx((0.6 * distance)**2 * (1 - 0.8 * distance))
    x, values = phasefield.plot.profile(square).axes[0].lines[0].get_data()
    assert values == pytest.approx(x * x / 2)
    path = plot("profile", square, square, "--labels", "a,b", "--start", "-0.5,0", "--end", "1,1", "-o",
                square / "a.svg")
    assert "<!-- b, t = 1 -->" in path.read_text()


def test_a_profile_of_a_line_needs_no_snapshots(solve):
    folder = solve(RAMP, {"Mesh/Lower corner": "-1, -1", "Mesh/Upper corner": "1, 1",
                          "Output/Snapshots": "false", "Output/Lines": "across = -1, 0, 1, 0"}).folder
    distance, values = phasefield.plot.profile(folder, line="across", times=0).axes[0].lines[0].get_data()
    assert values == pytest.approx(distance / 2, abs=1e-12)


def test_the_script_needs_no_display(square):
    environment = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    done = subprocess.run([ROOT / "scripts/plot", "snapshot", square], capture_output=True, text=True,
                          env=environment, timeout=300)
    assert (done.returncode, done.stdout, done.stderr) == (0, f"Wrote {square}/snapshot.png\n", "")


def assert_refused(arguments, message):
    result = call(*arguments)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1), result.stderr
    assert message in result.stderr


@pytest.mark.parametrize("arguments, message", [
    ("", "COMMAND"),
    ("statistics nowhere", "no folder nowhere"),
    ("statistics .", "has no statistics.csv"),
    ("statistics square --columns heat", "no column 'heat'"),
    ("statistics square --labels a,b", "one label for each folder"),
    ("snapshot .", "Output/Snapshots"),
    ("snapshot square --field phi", "It has c, mu_c"),
    ("snapshot square --slice z=0", "need a 3D run"),
    ("snapshot square --slice 0.5", "such as z=0.5"),
    ("snapshot square --colormap plaid", "no colour map 'plaid'"),
    ("snapshot square --range 1 0", "LOW below HIGH"),
    ("snapshot square -o nowhere/a.png", "no folder nowhere"),
    ("snapshot square --contour 0 --mesh", "cannot be combined"),
    ("statistics square --labels $a^$", "not valid mathematics"),
    ("profile square --start 0,0", "two different ends"),
    ("profile square --start 2,0 --end 3,0", "misses the domain"),
    ("profile square --start 0,0 --end 1e9,0", "misses the domain"),
    ("profile square --line across", "no line 'across'"),
    ("statistics square --columns step --scale cubic", "invalid choice"),
    ("animation square -o a.avi", "must end in .gif or .mp4"),
    ("pfhub square -o square/statistics.csv", "holds the run's statistics"),
])
def test_bad_usage(square, monkeypatch, arguments, message):
    monkeypatch.chdir(square.parent)
    assert_refused(arguments.split(), message)


@pytest.mark.parametrize("command, file, content, message", [
    ("pfhub", "statistics.csv", "time,free_energy\n", "no rows yet"),
    ("pfhub", "statistics.csv", "time,free_energy\n0,1\n2\n", "line 3"),
    ("snapshot", "solution.pvd", "<VTKFile>", "solution.pvd is damaged"),
    ("snapshot", "1.vtu", '<VTKFile type="UnstructuredGrid">', "1.vtu is damaged"),
])
def test_damaged_files(square, command, file, content, message):
    (square / file).write_text(content)
    assert_refused([command, square], message)


RAMP = """
subsection Model
  set Free energy = 0
end
subsection Field phi
  set Equation = Allen-Cahn
  set Initial condition = (x + 1) / 2
end
subsection Mesh
  set Refinements = 1
end
subsection Time
  set End = 0.1
end
subsection Output
  set Times = 0.05
end
"""


def test_program_in_2d(solve):
    folder = solve(RAMP, {"Mesh/Lower corner": "-1, -1", "Mesh/Upper corner": "1, 1"}, ranks=2).folder
    image = brightness(plot("snapshot", folder, "--time", 0, *GREY))
    assert np.abs(image - pixel_centres(image)[0]).max() < 0.02
    assert Image.open(plot("animation", folder)).n_frames == 3
    assert plot("statistics", folder).stat().st_size < 50_000
    time, energy = np.loadtxt(plot("pfhub", folder), delimiter=",", skiprows=1).T
    assert (time[0], time[-1], energy[0]) == pytest.approx((0, 0.1, 0.5))


@pytest.mark.parametrize("shape", ["ball", "sphere"])
def test_program_on_a_round_shape(solve, shape):
    folder = solve(RAMP, {"Mesh/Shape": shape, "Mesh/Center": "0, 0, 0", "Mesh/Radius": 1}).folder
    image = brightness(plot("snapshot", folder, "--time", 0, "--view", 180, 0, *GREY))
    assert (image < 0.75).mean() == pytest.approx(np.pi / 2.08**2, abs=0.02)
    assert image[100, 100] < 0.02


def test_a_line_is_drawn_as_a_curve(solve):
    line = {"Mesh/Lower corner": 0, "Mesh/Upper corner": 3, "Mesh/Cells": 6, "Time/End": 0.25}
    folder = solve(FRONT, line, ranks=2).folder
    is_drawn = brightness(plot("snapshot", folder, "--time", 0, *GREY)) < 0.7
    columns = np.flatnonzero(is_drawn.any(axis=0))
    heights = np.array([np.flatnonzero(is_drawn[:, column]).mean() for column in columns])
    x = 3 * (columns - columns[0]) / np.ptp(columns)
    assert np.abs(2 * (heights - heights.min()) / np.ptp(heights) - 1 - np.tanh((x - 0.7) / 0.1)).max() < 0.2
