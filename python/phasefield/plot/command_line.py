"""The command phasefield-plot."""

import argparse
import dataclasses
import math
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from ..errors import Error
from ..results import load
from ..tables import SnapshotFile, read_series, read_table
from .curves import DEFAULT_COLUMNS, Statistics, draw_statistics
from .images import MOVIE_SUFFIXES, save_animation, save_figure
from .legends import plain
from .pictures import Style, draw_nearest, draw_series
from .profiles import profile

PICTURE_SUFFIXES = [".png", ".pdf", ".svg"]


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # argparse takes -1 for a value, but -1e-9 and -1,0 for options.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise Error(f"{message}. See {self.prog} --help.")


def number(text: str) -> float:
    if not math.isfinite(float(text)):
        raise ValueError(text)
    return float(text)


def positive(text: str) -> float:
    if number(text) <= 0:
        raise argparse.ArgumentTypeError(f"{text} is not positive")
    return float(text)


def pixels(text: str) -> int:
    if not 100 <= int(text) <= 4000:
        raise argparse.ArgumentTypeError(f"{text} is not between 100 and 4000")
    return int(text)


def numbers(text: str) -> list[float]:
    return [number(item) for item in text.split(",")]


def names(text: str) -> list[str]:
    return [item.strip() for item in text.split(",")]


def plane(text: str) -> tuple[str, float]:
    if found := re.fullmatch(r"\s*([xyz])\s*=(.+)", text):
        return found[1], number(found[2])
    raise argparse.ArgumentTypeError(f"'{text}' is not a plane such as z=0.5")


def add_curve_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--labels", metavar="A,B", help="of the runs (default: their folders)")
    parser.add_argument("--scale", choices=["linear", "log"], help="of the axis of the values")


def add_picture_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--field", metavar="NAME", help="what to show (default: the first field)")
    parser.add_argument("--range", nargs=2, type=number, metavar=("LOW", "HIGH"),
                        help="of the colours, or of a 1D curve (default: the field's extremes)")
    parser.add_argument("--colormap", default="coolwarm", metavar="NAME", help="one of Matplotlib's")
    parser.add_argument("--mesh", action="store_true", help="outline the cells")
    parser.add_argument("--slice", type=plane, metavar="z=0.5", help="3D: show this plane, not the outside")
    parser.add_argument("--contour", type=number, metavar="VALUE", help="3D: show this level surface")
    parser.add_argument("--view", nargs=2, type=number, default=(-55, 25), metavar=("AZIMUTH", "ELEVATION"),
                        help="3D and surfaces: where the camera is, in degrees (default: -55 25)")
    parser.add_argument("--bare", action="store_true", help="leave out the title, axes and colour bar")


def make_parser() -> Parser:
    parser = Parser(prog="phasefield-plot", description="Draws the results of phasefield.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, summary: str, file: str, suffixes: list[str]) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=f"Writes {summary}.")
        added.add_argument("folders", nargs="+" if name in ("statistics", "profile") else 1, type=Path,
                           metavar="FOLDER", help="the output folder of a run")
        added.add_argument("-o", "--output", type=Path, metavar="FILE",
                           help=f"{', '.join(suffixes)} (default: FOLDER/{file})")
        if name != "pfhub":
            added.add_argument("--width", type=pixels, default=640, help="in pixels (default: 640)")
        added.set_defaults(default_file=file, suffixes=suffixes)
        return added

    added = command("statistics", "a plot of columns against time", "statistics.png", PICTURE_SUFFIXES)
    added.add_argument("--columns", type=names, metavar="A,B", default=DEFAULT_COLUMNS,
                       help="of statistics.csv, one panel each; 'mass' is the change of every field's mass")
    added.add_argument("--log-time", action="store_true", help="use a logarithmic time axis")
    add_curve_options(added)
    added.set_defaults(write=write_statistics)

    added = command("profile", "a plot of a field along a segment", "profile.png", PICTURE_SUFFIXES)
    added.add_argument("--field", metavar="NAME", help="what to show (default: the first field)")
    added.add_argument("--start", type=numbers, metavar="X,Y", help="the segment's first point")
    added.add_argument("--end", type=numbers, metavar="X,Y",
                       help="its last point (default: a segment along x, through the middle)")
    added.add_argument("--line", metavar="NAME", help="one of Output/Lines, in place of the two points")
    added.add_argument("--times", type=numbers, metavar="A,B",
                       help="take the nearest output to each (default: the last)")
    add_curve_options(added)
    added.set_defaults(write=write_profile)

    added = command("snapshot", "a picture of a field", "snapshot.png", PICTURE_SUFFIXES)
    added.add_argument("--time", type=number, help="take the nearest snapshot (default: the last)")
    add_picture_options(added)
    added.set_defaults(write=write_snapshot)

    added = command("animation", "a movie of a field, a frame for each snapshot", "animation.gif",
                    MOVIE_SUFFIXES)
    added.add_argument("--fps", type=positive, default=5, help="frames a second (default: 5)")
    add_picture_options(added)
    added.set_defaults(write=write_animation)

    added = command("pfhub", "PFHub's table of time and free energy", "free_energy.csv", [".csv"])
    added.set_defaults(write=write_energy)
    return parser


def result_file(given: Path, name: str, hint: str = "") -> Path:
    """The file `name` in the folder `given`, or `given` itself if that is a file of the same kind."""
    if given.is_file() and given.suffix == Path(name).suffix:
        return given
    if not given.is_dir():
        raise Error(f"there is no folder {given}. Give the output folder of a run.")
    if not (given / name).is_file():
        raise Error(f"{given} has no {name}. Give the output folder of a run{hint}.")
    return given / name


def statistics_in(folder: Path) -> Statistics:
    path = result_file(folder, "statistics.csv")
    return Statistics(path, read_table(path))


def series_in(folder: Path) -> list[SnapshotFile]:
    path = result_file(folder, "solution.pvd", " with Output/Snapshots = true")
    if not (series := read_series(path)):
        raise Error(f"{path} lists no snapshots yet.")
    return series


def labels_of(options: argparse.Namespace) -> list[str]:
    return names(options.labels) if options.labels else [plain(str(folder)) for folder in options.folders]


def style_of(options: argparse.Namespace) -> Style:
    return Style(**{member.name: getattr(options, member.name) for member in dataclasses.fields(Style)})


def write_statistics(options: argparse.Namespace, path: Path) -> None:
    save_figure(draw_statistics([statistics_in(folder) for folder in options.folders], labels_of(options),
                                options.columns, options.log_time, options.scale, options.width), path)


def write_profile(options: argparse.Namespace, path: Path) -> None:
    runs = [load(given.parent if given.is_file() else given) for given in options.folders]
    save_figure(profile(runs, options.field, options.start, options.end, line=options.line,
                        times=options.times, labels=labels_of(options), scale=options.scale or "linear",
                        width=options.width), path)


def write_snapshot(options: argparse.Namespace, path: Path) -> None:
    save_figure(draw_nearest(series_in(options.folders[0]), options.time, style_of(options)), path)


def write_animation(options: argparse.Namespace, path: Path) -> None:
    save_animation(draw_series(series_in(options.folders[0]), style_of(options)), path, options.fps)


def write_energy(options: argparse.Namespace, path: Path) -> None:
    statistics = statistics_in(options.folders[0])
    if path.exists() and path.samefile(statistics.path):
        raise Error(f"{path} holds the run's statistics. Give another name to --output.")
    rows = zip(statistics["time"].tolist(), statistics["free_energy"].tolist())
    path.write_text("time,free_energy\n" + "".join(f"{time!r},{energy!r}\n" for time, energy in rows))


def output_path(options: argparse.Namespace) -> Path:
    first = options.folders[0]
    path: Path = options.output or (first.parent if first.is_file() else first) / options.default_file
    if path.suffix.lower() not in options.suffixes:
        raise Error(f"{path} must end in {' or '.join(options.suffixes)}.")
    if options.output and not path.parent.is_dir():
        raise Error(f"there is no folder {path.parent} to write into.")
    return path


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        options = make_parser().parse_args(arguments)
        path = output_path(options)
        options.write(options, path)
    except (Error, OSError) as error:
        print(f"phasefield-plot: {error}", file=sys.stderr)
        return 2
    print(f"Wrote {path}")
    return 0
