"""Writes figures as files. A palette makes a PNG about three times smaller."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image


def new_figure(width: int, aspect: float) -> Figure:
    """A figure of `width` pixels and that times `aspect` in height, with its text in proportion."""
    inches = 6.4
    return Figure(figsize=(inches, inches * aspect), dpi=width / inches, layout="constrained")


def with_palette(figure: Figure) -> Image.Image:
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    return image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)


def save_figure(figure: Figure, path: Path) -> None:
    if path.suffix.lower() == ".png":
        with_palette(figure).save(path, optimize=True)
    else:
        figure.savefig(path)


def save_animation(figures: Iterable[Figure], path: Path, frames_per_second: float) -> None:
    first, *others = map(with_palette, figures)
    # A GIF counts in hundredths of a second, and browsers slow down anything shorter than two.
    duration = min(max(20, round(1000 / frames_per_second)), 60000)
    first.save(path, save_all=True, append_images=others, duration=duration, loop=0)
