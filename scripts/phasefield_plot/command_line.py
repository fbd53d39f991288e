"""The command line. Matplotlib and VTK are imported only by the commands that need them."""

import argparse
import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from .results import PlotError, read_series, read_statistics, write_pfhub

if TYPE_CHECKING:
    from .pictures import Style

PICTURE_SUFFIXES = [".png", ".pdf", ".svg"]


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise PlotError(f"{message}. See {self.prog} --help.")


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


def plane(text: str) -> tuple[int, float]:
    axis, _, position = text.partition("=")
    try:
        return ["x", "y", "z"].index(axis.strip()), number(position)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a plane such as z=0.5") from None


def add_picture_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--field", metavar="NAME", help="what to show (default: the first field)")
    parser.add_argument("--range", nargs=2, type=number, metavar=("LOW", "HIGH"),
                        help="of the colours, or of a 1D curve (default: the field's extremes)")
    parser.add_argument("--colormap", default="coolwarm", metavar="NAME", help="one of Matplotlib's")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--mesh", action="store_true", help="outline the cells")
    choice.add_argument("--slice", type=plane, metavar="z=0.5", help="3D: show this plane, not the outside")
    choice.add_argument("--contour", type=number, metavar="VALUE", help="3D: show this level surface")
    parser.add_argument("--view", nargs=2, type=number, default=(-55, 25), metavar=("AZIMUTH", "ELEVATION"),
                        help="3D and surfaces: where the camera is, in degrees (default: -55 25)")
    parser.add_argument("--bare", action="store_true", help="leave out the title, axes and colour bar")


def make_parser() -> Parser:
    parser = Parser(prog="phasefield-plot", description="Draws the results of phasefield.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, summary: str, file: str, suffixes: list[str]) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=f"Writes {summary}.")
        added.add_argument("folders", nargs="+" if name == "statistics" else 1, type=Path, metavar="FOLDER",
                           help="the output folder of a run")
        added.add_argument("-o", "--output", type=Path, metavar="FILE",
                           help=f"{', '.join(suffixes)} (default: FOLDER/{file})")
        if name != "pfhub":
            added.add_argument("--width", type=pixels, default=640, help="in pixels (default: 640)")
        added.set_defaults(default_file=file, suffixes=suffixes)
        return added

    added = command("statistics", "a plot of energy, mass and step size", "statistics.png", PICTURE_SUFFIXES)
    added.add_argument("--columns", metavar="A,B", default="free_energy,mass,step_size",
                       help="of statistics.csv, one panel each; 'mass' is the change of every field's mass")
    added.add_argument("--labels", metavar="A,B", help="of the runs (default: their folders)")
    added.add_argument("--log-time", action="store_true", help="use a logarithmic time axis")
    added.set_defaults(write=write_statistics)

    added = command("snapshot", "a picture of a field", "snapshot.png", PICTURE_SUFFIXES)
    added.add_argument("--time", type=number, help="take the nearest snapshot (default: the last)")
    add_picture_options(added)
    added.set_defaults(write=write_snapshot)

    added = command("animation", "a movie of a field, a frame for each snapshot", "animation.gif", [".gif"])
    added.add_argument("--fps", type=positive, default=5, help="frames a second (default: 5)")
    add_picture_options(added)
    added.set_defaults(write=write_animation)

    added = command("pfhub", "PFHub's table of time and free energy", "free_energy.csv", [".csv"])
    added.set_defaults(write=write_energy)
    return parser


def split_list(text: str) -> list[str]:
    return [item.strip() for item in text.split(",")]


def picture_style(options: argparse.Namespace) -> "Style":
    from .pictures import Style
    if options.range and options.range[0] >= options.range[1]:
        raise PlotError("--range needs LOW below HIGH.")
    return Style(field=options.field, limits=options.range, colormap=options.colormap, plane=options.slice,
                 contour=options.contour, mesh=options.mesh, view=options.view, width=options.width,
                 bare=options.bare)


def write_statistics(options: argparse.Namespace, path: Path) -> None:
    runs = [read_statistics(folder) for folder in options.folders]
    labels = split_list(options.labels) if options.labels else [str(folder) for folder in options.folders]
    if len(labels) != len(runs):
        raise PlotError(f"--labels needs one label for each folder, so {len(runs)} and not {len(labels)}.")
    from .curves import draw_statistics
    from .images import save_figure
    save_figure(draw_statistics(runs, labels, split_list(options.columns), options.log_time, options.width),
                path)


def write_snapshot(options: argparse.Namespace, path: Path) -> None:
    series = read_series(options.folders[0])
    time: float = series[-1].time if options.time is None else options.time
    chosen = min(series, key=lambda snapshot: abs(snapshot.time - time))
    from .images import save_figure
    from .pictures import draw_series
    save_figure(next(draw_series([chosen], picture_style(options))), path)


def write_animation(options: argparse.Namespace, path: Path) -> None:
    series = read_series(options.folders[0])
    from .images import save_animation
    from .pictures import draw_series
    save_animation(draw_series(series, picture_style(options)), path, options.fps)


def write_energy(options: argparse.Namespace, path: Path) -> None:
    statistics = read_statistics(options.folders[0])
    if path.exists() and path.samefile(statistics.path):
        raise PlotError(f"{path} holds the run's statistics. Give another name to --output.")
    write_pfhub(statistics, path)


def output_path(options: argparse.Namespace) -> Path:
    first = options.folders[0]
    path: Path = options.output or (first.parent if first.is_file() else first) / options.default_file
    if path.suffix.lower() not in options.suffixes:
        raise PlotError(f"{path} must end in {' or '.join(options.suffixes)}.")
    if options.output and not path.parent.is_dir():
        raise PlotError(f"there is no folder {path.parent} to write into.")
    return path


def main() -> int:
    try:
        options = make_parser().parse_args()
        path = output_path(options)
        options.write(options, path)
    except (PlotError, OSError) as error:
        print(f"phasefield-plot: {error}", file=sys.stderr)
        return 2
    print(f"Wrote {path}")
    return 0
