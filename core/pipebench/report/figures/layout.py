"""Where to draw the areas of a network, so that pipes are about one unit long and seldom cross."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Points: TypeAlias = NDArray[np.float64]

_STEPS = 120


def lay_out(areas: int, links: Sequence[tuple[int, int]]) -> Points:
    """The clearest of several stress-majorised layouts, turned to lie wide. It is not random."""
    pairs = np.array(sorted({(min(link), max(link)) for link in links}))
    distances, rng = _distances(areas, pairs), np.random.default_rng(0)
    attempts = max(1, min(24, 20_000 // areas**2))
    layouts = [_relax(rng.normal(size=(areas, 2)), distances) for _ in range(attempts)]
    points = min(layouts, key=lambda layout: _clutter(layout, pairs, distances))
    points -= points.mean(axis=0)
    points = points @ np.linalg.svd(points, full_matrices=False)[2].T
    # The first area lies to the upper left.
    return np.asarray(points * np.where(points[0] > 0, -1, 1) * (1, -1))


def _distances(areas: int, pairs: NDArray[np.int64]) -> Points:
    """Pipes on the shortest way between two areas. Parts that no pipe joins lie a little apart."""
    distances = np.where(np.eye(areas), 0, np.inf)
    distances[pairs[:, 0], pairs[:, 1]] = distances[pairs[:, 1], pairs[:, 0]] = 1
    for via in range(areas):
        distances = np.minimum(distances, distances[:, [via]] + distances[via])
    joined = np.isfinite(distances)
    return np.where(joined, distances, distances[joined].max() / 2 + 1)


def _apart(points: Points) -> Points:
    return np.asarray(np.hypot(*(axis[:, None] - axis for axis in points.T)))


def _relax(points: Points, distances: Points) -> Points:
    weights = np.divide(1, distances**2, where=distances > 0, out=np.zeros_like(distances))
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, hermitian=True, rcond=1e-10)
    for _ in range(_STEPS):
        pull = weights * distances / np.maximum(_apart(points), 1e-9)
        points = inverse @ (pull.sum(axis=1)[:, None] * points - pull @ points)
    return points


def _clutter(points: Points, pairs: NDArray[np.int64], distances: Points) -> float:
    """Crossings, areas that a pipe all but runs through, and then the strain of the lengths."""
    spots = points[:, 0] + 1j * points[:, 1]
    start, way = spots[pairs[:, 0]], spots[pairs[:, 1]] - spots[pairs[:, 0]]
    # Each area as seen from each pipe, which runs from 0 to 1.
    seen = (spots - start[:, None]) / way[:, None]
    straddles = seen.imag[:, pairs[:, 0]] * seen.imag[:, pairs[:, 1]] < -1e-9
    grazed = (abs(seen.real - 0.5) < 0.49) & (abs(seen.imag * way[:, None]) < 0.15)
    stress = np.mean((_apart(points) - distances) ** 2 / np.maximum(distances, 1) ** 2)
    return float((straddles & straddles.T).sum() / 2 + 3 * grazed.sum() + 50 * stress)
