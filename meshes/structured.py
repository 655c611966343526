"""Structured meshes of quadratic elements, and their CalculiX decks. Units are mm and MPa."""

import itertools

import numpy as np

_THIN = 0.005
"""CalculiX solves plane elements as solids, so a thicker plate is not in plane stress at a notch."""

# The nodes of an element, in half-element steps.
_CORNERS, _SIDES = [(0, 0), (2, 0), (2, 2), (0, 2)], [(1, 0), (2, 1), (1, 2), (0, 1)]
_BRICK = [(*p, k) for ring, k in [(_CORNERS, 0), (_CORNERS, 2), (_SIDES, 0), (_SIDES, 2), (_CORNERS, 1)] for p in ring]
_FACES = {
    8: [(0, 1), (1, 2), (2, 3), (3, 0)],
    20: [(0, 1, 2, 3), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)],
}


def with_midpoints(values):
    return np.interp(np.arange(2 * len(values) - 1) / 2, np.arange(len(values)), values)


def graded(length, first, even=0.0, growth=1.5):
    """The ends of elements from 0 to `length`: of the size `first` up to `even`, and then growing."""
    ends, size = [0.0, first], first
    while ends[-1] + size < length:
        size *= growth if ends[-1] > even - first / 2 else 1
        ends.append(ends[-1] + size)
    return np.append(ends[:-1], length)


def rectangle(x, y):
    """A grid (2·columns + 1, 2·rows + 1, 3) from the ends of its elements."""
    return np.stack(np.meshgrid(with_midpoints(x), with_midpoints(y), [0.0], indexing="ij"), axis=-1)[:, :, 0]


def fan(inner, outer, shares):
    """A grid between two curves (points, 2), with element ends at those shares of the way."""
    flat = inner + with_midpoints(shares)[:, np.newaxis, np.newaxis] * (np.asarray(outer) - inner)
    return np.pad(flat, [(0, 0), (0, 0), (0, 1)])


def extruded(grid, heights):
    return grid[:, :, np.newaxis] + np.outer(with_midpoints(heights), (0, 0, 1))


def revolved(grid, angles):
    """About the y axis."""
    x, y, angles = grid[..., :1], grid[..., 1:2], with_midpoints(angles)
    return np.stack([x * np.cos(angles), y + 0 * angles, x * np.sin(angles)], axis=-1)


def quarter_plate(size, width=10.0, height=10.0, even=0.0):
    """Round a hole of radius 1, with elements of that size at its edge and for `even` beyond."""
    share = np.linspace(0, 2, 4 * round(np.pi / 4 / size) + 1)
    arc = np.column_stack([np.cos(share * np.pi / 4), np.sin(share * np.pi / 4)])
    rim = np.column_stack([width * np.minimum(2 - share, 1), height * np.minimum(share, 1)])
    return fan(arc, rim, graded(width - 1, size, even) / (width - 1))


class Deck:
    """Of grids that are joined where their nodes meet."""

    def __init__(self, *grids, kind=None):
        nodes, elements = {}, []
        for grid in grids:
            places = _BRICK if grid.ndim == 4 else _CORNERS + _SIDES
            for start in itertools.product(*(range(0, n - 1, 2) for n in grid.shape[:-1])):
                points = [tuple(grid[tuple(np.add(start, place))].round(8) + 0.0) for place in places]
                elements.append([nodes.setdefault(point, len(nodes)) for point in points])
        self.points, self.elements = np.array(list(nodes)), np.array(elements)
        self.kind = kind or ("C3D20" if grids[0].ndim == 4 else "CPS8")

    def node_set(self, name, chosen):
        return f"*NSET,NSET={name}\n" + "".join(f"{n + 1}\n" for n in np.flatnonzero(chosen))

    def at(self, axis, value):
        return np.isclose(self.points[:, axis], value, atol=1e-7)

    def model(self, thickness=_THIN):
        lines = ["*NODE,NSET=NALL", *(f"{n},{x:.8f},{y:.8f},{z:.8f}" for n, (x, y, z) in enumerate(self.points, 1))]
        lines.append(f"*ELEMENT,TYPE={self.kind},ELSET=EALL")
        for number, nodes in enumerate(self.elements + 1, 1):
            lines.append(
                ",\n".join(",".join(map(str, part)) for part in ([number, *nodes[:15]], nodes[15:]) if len(part))
            )
        section = "SHELL" if self.kind.startswith("S") else "SOLID"
        lines += ["*MATERIAL,NAME=STEEL\n*ELASTIC\n200000,0.3", f"*{section} SECTION,ELSET=EALL,MATERIAL=STEEL"]
        return "\n".join(lines + [str(thickness)] * (self.elements.shape[1] == 8)) + "\n"

    def pull(self, chosen, stress):
        """On the faces whose nodes are all chosen."""
        faces = enumerate(_FACES[self.elements.shape[1]], 1)
        rows = [(e + 1, k) for k, face in faces for e in np.flatnonzero(chosen[self.elements[:, face]].all(axis=1))]
        return "*DLOAD\n" + "".join(f"{element},P{face},{-stress}\n" for element, face in rows)

    def in_tension(self, stress=100.0, ligament=None, thickness=_THIN, held="xyz"):
        """Pulled along y, and held on those of the planes through the origin that it has."""
        planes = {"x": self.at(0, 0), "y": self.at(1, 0) if ligament is None else ligament, "z": self.at(2, 0)}
        names = {"x": "AXIS", "y": "LIGAMENT", "z": "MIDDLE"}
        axes = [axis for axis in held if planes[axis].any() and (axis != "z" or self.elements.shape[1] == 20)]
        sets = "".join(self.node_set(names[axis], planes[axis]) for axis in axes)
        fixed = "".join(f"{names[axis]},{'xyz'.index(axis) + 1},{'xyz'.index(axis) + 1}\n" for axis in axes)
        load = self.pull(self.at(1, self.points[:, 1].max()), stress)
        return f"{self.model(thickness)}{sets}*BOUNDARY\n{fixed}{step(load)}"


def step(loads, output="2D"):
    return f"*STEP\n*STATIC\n{loads}*EL FILE,OUTPUT={output}\nS,NOE\n*END STEP\n"
