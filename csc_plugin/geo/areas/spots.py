"""Spots are sample points of the targets: along lines and outlines, and on a grid inside areas."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely.ops import substring

from ...core.arrays import Floats, Indices, Mask
from ..arrays import runs, sums
from ..space import Shapes, Space
from ..space.parts import explode, first_vertices, moved
from ..space.spacing import grid_inside

OUTLINE_WIDTH = 0.1
"""Spots on an area's outline weigh as a strip this share of the spacing wide, so the grid dominates."""
ROUND_SPACINGS = np.outer(10.0 ** np.arange(-2, 8), [1, 2, 5]).ravel()


@dataclass(frozen=True, eq=False)
class Outlines:
    """The single parts of the targets, each in metres from its anchor, which is its first vertex."""

    space: Space
    shapes: Shapes
    anchors: Floats
    targets: Indices
    dimensions: Indices
    sizes: Floats
    """Each part's length or area, or 1 for a point. It is 0 if its target has parts of higher dimension."""

    @classmethod
    def of(cls, space: Space, shapes: Shapes) -> Outlines:
        parts, targets = explode(shapes)
        anchors, dimensions = first_vertices(parts), shapely.get_dimensions(parts)
        parts = moved(parts, anchors, space.to_local)
        sizes = np.choose(dimensions, [1.0, shapely.length(parts), shapely.area(parts)])
        measured = dimensions == shapely.get_dimensions(shapes)[targets]
        return cls(space, parts, anchors, targets, dimensions, sizes * measured)

    def spacing_for(self, wanted: float, most_spots: int) -> float:
        """Round `wanted` down to the series 1, 2, 5, 10, ..., then go up it until `most_spots` suffice."""
        spacings = ROUND_SPACINGS[max(0, np.searchsorted(ROUND_SPACINGS, wanted, side="right") - 1) :]
        return float(next((each for each in spacings if self.spot_count(each) <= most_spots), spacings[-1]))

    def spot_count(self, spacing: float) -> float:
        """Estimate the number of spots on the lines and areas."""
        return float(
            shapely.length(self.shapes).sum() / spacing + shapely.area(self.shapes).sum() / spacing**2
        )

    def placed(self, shapes: Shapes, parts: Indices) -> Shapes:
        """Transform shapes from the local metres of the given parts to the coordinates of the space."""
        return moved(shapes, self.anchors[parts], self.space.from_local)


@dataclass(frozen=True, eq=False)
class Spots:
    """The sample points, sorted by part, and in order along each line."""

    outlines: Outlines
    spacing: float
    parts: Indices
    offsets: Floats
    """Each spot's position in metres from the anchor of its part."""
    amounts: Floats
    """Each spot's weight, relative to the other spots of its part."""
    inner: Mask
    """Marks the spots on the grid inside an area, as opposed to those on its outline."""

    @classmethod
    def of(cls, outlines: Outlines, spacing: float) -> Spots:
        points, lines, areas = (np.flatnonzero(outlines.dimensions == dimension) for dimension in range(3))
        rings, owners = shapely.get_rings(outlines.shapes[areas], return_index=True)
        line, on_lines, lengths = _along(outlines.shapes[lines], spacing)
        ring, on_rings, widths = _along(rings, spacing)
        area, inside = grid_inside(rings, owners, spacing)
        parts = np.concatenate([points, lines[line], areas[owners[ring]], areas[area]])
        offsets = np.vstack([np.zeros((len(points), 2)), on_lines, on_rings, inside])
        amounts = [np.ones(len(points)), lengths, widths * OUTLINE_WIDTH, np.full(len(area), spacing)]
        inner = np.arange(len(parts)) >= len(parts) - len(area)
        spots = cls(outlines, spacing, parts, offsets, np.concatenate(amounts), inner)
        return spots.take(np.argsort(parts, kind="stable"))

    def take(self, which: Indices | Mask) -> Spots:
        columns = {name: getattr(self, name)[which] for name in ("parts", "offsets", "amounts", "inner")}
        return replace(self, **columns)

    @property
    def xy(self) -> Floats:
        xy, off = self.outlines.anchors[self.parts], self.offsets.any(axis=1)
        xy[off] = self.outlines.space.from_local(xy[off], self.offsets[off])
        return xy

    @property
    def targets(self) -> Indices:
        return self.outlines.targets[self.parts]

    @property
    def sizes(self) -> Floats:
        """The length or area that each spot represents. Those of one part add up to the part's size."""
        return self.outlines.sizes[self.parts] * self.amounts / sums(self.parts, self.amounts)[self.parts]

    def pieces(self, chosen: Mask) -> tuple[Shapes, Indices, Floats]:
        """Return the pieces of lines and areas that the chosen spots represent, their parts and sizes."""
        outlines, sizes = self.outlines, self.sizes
        found: list[tuple[shapely.Geometry, int, float]] = []
        for part in np.unique(self.parts[chosen & (sizes > 0) & (outlines.dimensions[self.parts] > 0)]):
            own, shape = slice(*np.searchsorted(self.parts, [part, part + 1])), outlines.shapes[part]
            if chosen[own].all():
                pieces = np.array([shape])
            elif outlines.dimensions[part] == 1:
                pieces = _stretches(shape, self.amounts[own], chosen[own])
            else:
                pieces = _patches(shape, self.offsets[own][chosen[own]], self.spacing)
            drawn = shapely.length(pieces) if outlines.dimensions[part] == 1 else shapely.area(pieces)
            shares = drawn / (drawn.sum() or 1)
            found += [
                (piece, part, size) for piece, size in zip(pieces, shares * sizes[own][chosen[own]].sum())
            ]
        table = np.array(found, object).reshape(-1, 3)
        parts = table[:, 1].astype(int)
        return outlines.placed(table[:, 0], parts), parts, table[:, 2].astype(float)


def _along(lines: Shapes, spacing: float) -> tuple[Indices, Floats, Floats]:
    """Sample lines evenly from end to end. Return each point's line, its position and its share of length."""
    lengths = shapely.length(lines)
    steps = np.maximum(np.ceil(lengths / spacing - 1e-9), 1).astype(int)
    line, step = runs(steps + 1)
    points = shapely.line_interpolate_point(lines[line], step / steps[line], normalized=True)
    at_end = (step == 0) | (step == steps[line])
    return line, shapely.get_coordinates(points), (lengths / steps)[line] * np.where(at_end, 0.5, 1)


def _stretches(line: shapely.LineString, lengths: Floats, chosen: Mask) -> Shapes:
    ends = np.append(0, np.cumsum(lengths))[np.diff(chosen, prepend=False, append=False)]
    return np.array([substring(line, start, end) for start, end in ends.reshape(-1, 2)])


def _patches(area: shapely.Polygon, xy: Floats, spacing: float) -> Shapes:
    # A spot on the outline may lie on a grid line, and then represents the squares on both sides.
    squares = np.floor(np.vstack([xy / spacing - 1e-6, xy / spacing + 1e-6])).astype(np.int64)
    patch = shapely.transform(union_of_squares(squares), lambda corners: corners * spacing)
    pieces = explode(np.array([shapely.intersection(patch, shapely.make_valid(area))]))[0]
    return pieces[shapely.area(pieces) > 0]


def union_of_squares(squares: Indices) -> shapely.Geometry:
    """Unite unit squares, each given by the x and y of its lower left corner, into one shape."""
    if not len(squares):
        return shapely.Polygon()
    x, y = squares[np.lexsort(squares.T)].T
    # Neighbours in a row are joined first, which leaves far less to unite.
    breaks = np.flatnonzero((np.diff(y) != 0) | (np.diff(x) > 1))
    first, last = np.append(0, breaks + 1), np.append(breaks, len(x) - 1)
    return shapely.union_all(shapely.box(x[first], y[first], x[last] + 1, y[first] + 1))
