"""A shaded torus in parallel projection. mplot3d cannot hide lines behind a surface; this can."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from numpy.typing import NDArray

Points = NDArray[np.float64]

# Turns about the axis and about the tube at which a point faces the viewer.
FRONT = np.array([0.75, 0.11])

_TUBE = 0.46  # the ring's radius is 1
# Seen from above arcsin √_TUBE, no part of the surface that faces the viewer is behind another.
_TILT = np.radians(44)
# Its rows are the viewer's right, up and towards.
_VIEW = np.array([[1, 0, 0], [0, np.sin(_TILT), np.cos(_TILT)], [0, -np.cos(_TILT), np.sin(_TILT)]])
_LIGHT = np.array([-0.35, 0.55, 0.76])
_SHADOW, _LIT = np.array([0.66, 0.73, 0.81]), np.array([0.98, 0.99, 1.0])


def _surface(turns: Points) -> tuple[Points, Points]:
    """Points, and their outward normals, from turns about the axis and the tube (last axis)."""
    ring, tube = np.moveaxis(2 * np.pi * turns, -1, 0)
    centre = np.stack([np.cos(ring), np.sin(ring), np.zeros_like(ring)], axis=-1)
    normal = centre * np.cos(tube)[..., None]
    normal[..., 2] = np.sin(tube)
    return centre + _TUBE * normal, normal


def project(turns: Points) -> tuple[Points, NDArray[np.bool_]]:
    """Where points of the surface fall on the page, and whether the viewer sees them."""
    points, normals = _surface(turns)
    return points @ _VIEW[:2].T, normals @ _VIEW[2] > 0


def draw_torus(axes: Axes) -> None:
    """Paint the surface, far facets first."""
    grid = np.stack(np.meshgrid(np.linspace(0, 1, 161), np.linspace(0, 1, 81)), axis=-1)
    points, normals = (part @ _VIEW.T for part in _surface(grid))
    facets = np.stack([points[:-1, :-1], points[:-1, 1:], points[1:, 1:], points[1:, :-1]], axis=2)
    facing = normals[:-1, :-1, 2] > -0.1
    facets, light = facets[facing], (normals[:-1, :-1][facing] @ _LIGHT).clip(0, 1)
    order = np.argsort(facets[:, :, 2].mean(axis=1))
    colours = _SHADOW + light[order, None] * (_LIT - _SHADOW)
    outlines = list(facets[order, :, :2])
    axes.add_collection(
        PolyCollection(outlines, color=colours, linewidths=0.3, rasterized=True, zorder=0)
    )
