"""Pictures of a field: a curve for a line, flat with axes for a plane, and shaded for a body or a surface."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, Normalize
from matplotlib.figure import Figure

from ..aliases import Array, PathLike
from ..errors import Error
from ..lagrange import resample
from ..tables import SnapshotFile, nearest_index
from .images import new_figure, save_animation
from .legends import Run, the_one
from .patches import Field
from .raster import Raster, rasterize
from .slices import slice_raster


@dataclass
class Style:
    """The options of a picture, which have the same names on the command line."""

    field: str | None = None
    range: tuple[float, float] | None = None
    colormap: str | Colormap = "coolwarm"
    slice: tuple[str, float] | None = None  # the axis of its normal, and its position, as in ("z", 0.5)
    contour: float | None = None
    mesh: bool = False
    view: tuple[float, float] = (-55, 25)  # azimuth and elevation, in degrees
    width: int = 640
    bare: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.colormap, str) and self.colormap not in colormaps:
            raise Error(f"Matplotlib has no colour map '{self.colormap}'. Try viridis, coolwarm or gray.")
        if self.range is not None and not self.range[0] < self.range[1]:
            raise Error("the range needs LOW below HIGH.")
        if self.slice is not None and (len(self.slice) != 2 or self.slice[0] not in ("x", "y", "z")):
            raise Error(f"the slice is {self.slice!r}, and must be a plane such as ('z', 0.5).")
        if self.contour is not None and (self.mesh or self.slice is not None):
            raise Error("a contour cannot be combined with a slice or the mesh.")


class Camera:
    """A parallel projection that fits what a field covers."""

    def __init__(self, field: Field, style: Style) -> None:
        normal = "xyz".index(style.slice[0]) if style.slice is not None else 2 if field.is_planar() else None
        self.flat_axes = [] if normal is None else [axis for axis in range(3) if axis != normal]
        if normal is not None:
            self.rotation = np.eye(3)[[*self.flat_axes, normal]]
        else:
            azimuth, elevation = np.radians(style.view)
            towards = np.append(np.cos(elevation) * np.array([np.cos(azimuth), np.sin(azimuth)]),
                                np.sin(elevation))
            right = np.array([-np.sin(azimuth), np.cos(azimuth), 0])
            self.rotation = np.array([right, np.cross(towards, right), towards])
        self.box = np.array(list(itertools.product(*zip(field.lower, field.upper)))) @ self.rotation.T
        seen = self.box if style.contour is not None else field.cells.reshape(-1, 4)[:, :3] @ self.rotation.T
        # A curved cell bulges past its nodes.
        margin = 0 if self.flat_axes else 0.02 * np.ptp(seen, axis=0).max()
        self.lower, self.upper = seen.min(axis=0) - margin, seen.max(axis=0) + margin
        self.size = (self.upper - self.lower)[:2]

    def in_pixels(self, patches: Array, pixels: Array) -> Array:
        scale = pixels / self.size
        points = (patches[..., :3] @ self.rotation.T - self.lower) * [*scale, scale.min()]
        # Cell edges that lie exactly between two pixels would be scattered over both by rounding.
        return np.concatenate([points + 1e-3, patches[..., 3:]], axis=-1)


def raster_of(field: Field, camera: Camera, style: Style) -> Raster:
    # Patches are drawn finer than the picture, so that shrinking it smooths their outlines.
    longest = style.width * (1.5 if style.slice is None else 1)
    width, height = np.ceil(camera.size / camera.size.max() * longest).astype(int)
    if style.slice is not None:
        return slice_raster(field, "xyz".index(style.slice[0]), style.slice[1], width, height)
    patches = field.outside() if style.contour is None else field.level_surface(style.contour)
    # A value that is not finite leaves its cell blank.
    with np.errstate(invalid="ignore"):
        return rasterize(camera.in_pixels(patches, np.array([width, height])), width, height,
                         field.has_labels)


def colours(raster: Raster, camera: Camera, palette: ScalarMappable, style: Style) -> Array:
    covered = np.isfinite(raster.value)
    image: Array = palette.to_rgba(np.where(covered, raster.value, 0))
    if style.contour is not None:
        image[...] = palette.cmap(0.15)
    if not camera.flat_axes:
        image[..., :3] *= (0.4 + 0.6 * np.clip(raster.facing, 0, 1))[..., None]
    if style.mesh:
        image[..., :3] *= (1 - 0.6 * raster.on_edge)[..., None]
    image[~covered] = (1, 1, 1, 0)
    return image


def draw_field(field: Field, time: float, camera: Camera, palette: ScalarMappable, style: Style) -> Figure:
    aspect = float(np.clip(camera.size[1] / camera.size[0], 0.15, 1.2))
    figure = new_figure(style.width, aspect if style.bare else 0.1 + 0.75 * aspect)
    axes = figure.add_axes((0, 0, 1, 1)) if style.bare else figure.subplots()
    axes.imshow(colours(raster_of(field, camera, style), camera, palette, style), origin="lower", zorder=3,
                extent=(camera.lower[0], camera.upper[0], camera.lower[1], camera.upper[1]))
    if style.contour is not None:
        for corner, bit in itertools.product(range(8), (1, 2, 4)):
            if not corner & bit:
                axes.plot(*camera.box[[corner, corner | bit], :2].T, color="0.6", linewidth=0.7)
    if style.bare or not camera.flat_axes:
        axes.set_axis_off()
    else:
        axes.set(xlabel="xyz"[camera.flat_axes[0]], ylabel="xyz"[camera.flat_axes[1]])
    if style.bare:
        figure.set_layout_engine("none")
        return figure

    subject = field.name
    if style.contour is not None:
        subject += f" = {style.contour:g}"
    else:
        figure.colorbar(palette, cax=axes.inset_axes((1.03, 0, 0.04, 1)))
    if style.slice is not None:
        subject += f" on {style.slice[0]} = {style.slice[1]:g}"
    axes.set_title(f"{subject} at t = {time:g}")
    return figure


def draw_curve(field: Field, time: float, limits: tuple[float, float], style: Style) -> Figure:
    cells = field.cells[np.argsort(field.cells[:, 0, 0])]
    samples = resample(cells, 1, 4 * cells.shape[1])
    figure = new_figure(style.width, 0.6)
    axes = figure.subplots()
    axes.plot(samples[..., 0].ravel(), samples[..., 3].ravel(), linewidth=1.5)
    if style.mesh:
        axes.plot(cells[:, [0, -1], 0].ravel(), cells[:, [0, -1], 3].ravel(), "|", color="black")
    margin = 0.05 * (limits[1] - limits[0])
    axes.set(xlim=(field.lower[0], field.upper[0]), ylim=(limits[0] - margin, limits[1] + margin))
    if style.bare:
        axes.set_axis_off()
    else:
        axes.set(xlabel="x", ylabel=field.name, title=f"{field.name} at t = {time:g}")
        axes.grid(alpha=0.3)
    return figure


def value_range(field: Field) -> tuple[float, float]:
    values = field.cells[..., 3]
    values = values[np.isfinite(values)]
    return values.min(initial=np.inf), values.max(initial=-np.inf)


def draw_series(series: Sequence[SnapshotFile], style: Style) -> Iterator[Figure]:
    """One figure for each snapshot, all with the same camera and colours. Holds one snapshot at a time."""
    field = Field(series[0].path, style.field)
    if field.dimension != 3 and (style.slice is not None or style.contour is not None):
        raise Error("a slice and a contour need a 3D run.")
    camera = Camera(field, style)
    if style.range is not None:
        low, high = style.range
    else:
        ranges = [value_range(field)] + [value_range(Field(later.path, style.field)) for later in series[1:]]
        low, high = min(low for low, _ in ranges), max(high for _, high in ranges)
        if low > high:
            raise Error(f"the field '{field.name}' has no finite value.")
        # Rounding errors of a uniform field would fill the whole colour scale.
        if high - low <= 1e-10 * abs(high):
            low, high = low - (0.1 * abs(low) or 1), high + (0.1 * abs(high) or 1)
    palette = ScalarMappable(Normalize(low, high), style.colormap)
    for index, snapshot in enumerate(series):
        if index > 0:
            field = Field(snapshot.path, style.field)
        if field.dimension == 1:
            yield draw_curve(field, snapshot.time, (low, high), style)
        else:
            yield draw_field(field, snapshot.time, camera, palette, style)


def draw_nearest(series: Sequence[SnapshotFile], time: float | None, style: Style) -> Figure:
    return next(draw_series([series[nearest_index([file.time for file in series], time)]], style))


def snapshot(run: Run, field: str | None = None, time: float | None = None, **style: Any) -> Figure:
    """A picture of the field at the output time nearest to `time`. `style` takes the members of Style."""
    return draw_nearest(the_one(run).snapshot_files(), time, Style(field, **style))


def animation(run: Run, path: PathLike, field: str | None = None, fps: float = 5, **style: Any) -> None:
    """Writes a GIF or an MP4, with a picture as `snapshot` draws it for each output time."""
    save_animation(draw_series(the_one(run).snapshot_files(), Style(field, **style)), Path(path), fps)
