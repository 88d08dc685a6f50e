"""Draw a shaded torus in parallel projection.

mplot3d is not used, because it cannot hide lines behind a surface.
"""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from numpy.typing import NDArray

Points = NDArray[np.float64]

# The point that faces the viewer, in full turns around the axis and around the tube.
FRONT = np.array([0.75, 0.11])

_TUBE_RADIUS = 0.46  # The radius of the ring is 1.
# At an elevation above arcsin √_TUBE_RADIUS, no part that faces the viewer is hidden by another.
_TILT = np.radians(44)
# The rows are the directions to the viewer's right, upwards, and towards the viewer.
_VIEW = np.array([[1, 0, 0], [0, np.sin(_TILT), np.cos(_TILT)], [0, -np.cos(_TILT), np.sin(_TILT)]])
_LIGHT = np.array([-0.35, 0.55, 0.76])
_SHADOW, _LIT = np.array([0.66, 0.73, 0.81]), np.array([0.98, 0.99, 1.0])


def _surface(turns: Points) -> tuple[Points, Points]:
    """Return points on the surface and their outward normals.

    The last axis of `turns` holds two angles in full turns: around the axis, and around the tube.
    """
    ring, tube = np.moveaxis(2 * np.pi * turns, -1, 0)
    centre = np.stack([np.cos(ring), np.sin(ring), np.zeros_like(ring)], axis=-1)
    normal = centre * np.cos(tube)[..., None]
    normal[..., 2] = np.sin(tube)
    return centre + _TUBE_RADIUS * normal, normal


def project(turns: Points) -> tuple[Points, NDArray[np.bool_]]:
    """Return the positions of surface points on the page, and whether each one is visible."""
    points, normals = _surface(turns)
    return points @ _VIEW[:2].T, normals @ _VIEW[2] > 0


def draw_torus(axes: Axes) -> None:
    """Draw the surface, starting with the most distant facets."""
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
