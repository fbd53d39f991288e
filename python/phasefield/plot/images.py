"""Writes figures as files. A palette makes a PNG about three times smaller."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ..errors import Error

MOVIE_SUFFIXES = [".gif", ".mp4"]


def new_figure(width: int, aspect: float) -> Figure:
    """A figure of `width` pixels and that times `aspect` in height, with its text in proportion."""
    if not 100 <= width <= 4000:
        raise Error(f"the width is {width}, and must be between 100 and 4000 pixels.")
    inches = 6.4
    return Figure(figsize=(inches, inches * aspect), dpi=width / inches, layout="constrained")


def as_image(figure: Figure) -> Image.Image:
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def with_palette(figure: Figure) -> Image.Image:
    return as_image(figure).quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)


def save_figure(figure: Figure, path: Path) -> None:
    if path.suffix.lower() == ".png":
        with_palette(figure).save(path, optimize=True)
    else:
        figure.savefig(path)


def save_gif(figures: Iterable[Figure], path: Path, frames_per_second: float) -> None:
    first, *others = map(with_palette, figures)
    # A GIF counts in hundredths of a second, and browsers slow down anything shorter than two.
    duration = min(max(20, round(1000 / frames_per_second)), 60000)
    first.save(path, save_all=True, append_images=others, duration=duration, loop=0)


def save_mp4(figures: Iterable[Figure], path: Path, frames_per_second: float) -> None:
    if not shutil.which("ffmpeg"):
        raise Error("an MP4 needs the program ffmpeg. Install it, or write a .gif.")
    with tempfile.TemporaryDirectory() as folder:
        for number, figure in enumerate(figures):
            as_image(figure).save(Path(folder) / f"{number}.png", compress_level=1)
        # Most players know only H.264 with colours at half the resolution, which needs even sides.
        done = subprocess.run(["ffmpeg", "-v", "error", "-framerate", str(frames_per_second), "-i", "%d.png",
                               "-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2:color=white", "-pix_fmt", "yuv420p",
                               "-crf", "18", "-movflags", "faststart", "movie.mp4"],
                              cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True)
        if done.returncode != 0:
            raise Error(f"ffmpeg failed: {' '.join(done.stderr.split())}")
        shutil.copyfile(Path(folder) / "movie.mp4", path)


def save_animation(figures: Iterable[Figure], path: Path, frames_per_second: float) -> None:
    if path.suffix.lower() not in MOVIE_SUFFIXES:
        raise Error(f"{path} must end in {' or '.join(MOVIE_SUFFIXES)}.")
    if not frames_per_second > 0:
        raise Error(f"fps is {frames_per_second}, and must be positive.")
    (save_gif if path.suffix.lower() == ".gif" else save_mp4)(figures, path, frames_per_second)
