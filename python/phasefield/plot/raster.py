"""Turns patches into pixels.

Each patch's polynomial is sampled more densely than the pixels, and a pixel keeps its nearest sample. So
cells of high degree show as the smooth functions that they are, and nothing needs OpenGL.
"""

from dataclasses import dataclass

import numpy as np

from ..aliases import Array
from ..lagrange import basis

# Samples this far apart, in pixels, leave no pixel without one.
SPACING = 0.65
SAMPLES_AT_ONCE = 500_000


@dataclass
class Raster:
    """Images whose first row is the lowest. A pixel that shows nothing has the value NaN."""

    value: Array
    facing: Array  # the cosine between the normal and the light
    on_edge: Array  # 1 on the outline of a patch


def facing_light(points: Array) -> Array:
    order = 2 if points.shape[1] > 2 else 1
    normals = np.cross(*np.gradient(points, axis=(1, 2), edge_order=order))  # type: ignore[arg-type]
    light = np.array([-0.25, 0.45, 0.857])
    cosines: Array = np.abs(normals @ light) / np.maximum(np.linalg.norm(normals, axis=-1), 1e-300)
    return cosines


def lengths_on_screen(patches: Array) -> Array:
    """An upper estimate of each patch's length in pixels, along each of its two directions."""
    steps = [np.linalg.norm(np.diff(patches[..., :2], axis=axis), axis=-1) for axis in (1, 2)]
    # On a curved patch the samples spread unevenly between two nodes.
    lengths: Array = 1.1 * (patches.shape[1] - 1) * np.stack([step.max(axis=(1, 2)) for step in steps], 1)
    return lengths


def rasterize(patches: Array, width: int, height: int, has_labels: bool) -> Raster:
    """The patches' x and y count pixels from the lower left corner, and z grows towards the viewer."""
    patches = np.concatenate([patches, facing_light(patches[..., :3])[..., None]], axis=-1)
    # Rounding the counts up to a few sizes lets many patches share one matrix product.
    needed = np.maximum(lengths_on_screen(patches) / SPACING, 1)
    counts = 1 + np.ceil(2 ** (np.ceil(3 * np.log2(needed)) / 3)).astype(int)

    depth = np.full(width * height, -np.inf)
    pixels = np.tile([np.nan, 1, 0], (width * height, 1))
    for rows, columns in np.unique(counts, axis=0):
        group = patches[(counts == (rows, columns)).all(axis=1)].transpose(3, 0, 1, 2)
        left, right = (basis(patches.shape[1], np.linspace(0, 1, n)) for n in (rows, columns))
        outline = np.ones((rows, columns))
        outline[1:-1, 1:-1] = 0
        chunk = max(1, SAMPLES_AT_ONCE // (rows * columns))
        for start in range(0, group.shape[1], chunk):
            x, y, z, value, facing = (left @ group[:, start:start + chunk] @ right.T).reshape(5, -1)
            if has_labels:
                nodal = group[3, start:start + chunk]
                value = nodal[:, left.argmax(axis=1)[:, None], right.argmax(axis=1)].ravel()
            pixel = np.clip(y, 0, height - 1).astype(int) * width + np.clip(x, 0, width - 1).astype(int)
            edge = np.tile(outline.ravel(), len(x) // outline.size)
            # An outline wins against its own patch, which is at nearly the same depth.
            z = z + edge
            nearer = np.flatnonzero(z > depth[pixel])
            # Of the samples that share a pixel, the last one assigned stays.
            nearer = nearer[np.argsort(z[nearer], kind="stable")]
            depth[pixel[nearer]] = z[nearer]
            pixels[pixel[nearer]] = np.column_stack([value[nearer], facing[nearer], edge[nearer]])
    return Raster(*pixels.T.reshape(3, height, width))
