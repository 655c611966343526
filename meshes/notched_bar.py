"""Write the CalculiX deck of the demo: a flat bar with two semicircular notches, in mm, N and MPa.

Its eight steps are one cycle: steady tension, with in-plane bending and torsion a quarter cycle apart.

    python meshes/notched_bar.py > notched_bar.inp && ccx notched_bar
    gzip -9nc notched_bar.frd > fepost/cli/demo_files/notched_bar.frd.gz
"""

import itertools
import math

import numpy as np

HALF_LENGTH, HALF_WIDTH, THICKNESS, NOTCH = 20.0, 10.0, 6.0, 2.0
TENSION, BENDING, TORQUE, STEPS = 3600.0, 50000.0, 19000.0, 8
LAYERS = 4

# The nodes of a C3D20R, in half-element steps.
_BOTTOM = [(0, 0), (2, 0), (2, 2), (0, 2)]
_SIDES = [(1, 0), (2, 1), (1, 2), (0, 1)]
_BRICK = [
    (i, j, k) for ring, k in [(_BOTTOM, 0), (_BOTTOM, 2), (_SIDES, 0), (_SIDES, 2), (_BOTTOM, 1)] for i, j in ring
]


def with_midpoints(values):
    return np.interp(np.arange(2 * len(values) - 1) / 2, np.arange(len(values)), values)


def round_the_notch():
    """A fan from the notch at y = -HALF_WIDTH to the sides of a 2:1 rectangle, as a grid (outward, round, 2)."""
    angle = np.linspace(0, math.pi, 33)
    arc = NOTCH * np.column_stack([np.cos(angle), np.sin(angle)])
    stations = [0, 8, 24, 32]
    rim = HALF_WIDTH * np.column_stack([np.interp(range(33), stations, v) for v in ([1, 1, -1, -1], [0, 1, 1, 0])])
    share = with_midpoints((1.7 ** np.arange(7) - 1) / (1.7**6 - 1))[:, None, None]
    return arc + share * (rim - arc) - [0, HALF_WIDTH]


def shank():
    x, y = np.linspace(HALF_WIDTH, HALF_LENGTH, 7), np.linspace(-HALF_WIDTH, HALF_WIDTH, 17)
    return np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1)


def deck():
    nodes, elements = {}, []
    heights = np.linspace(-THICKNESS / 2, THICKNESS / 2, 2 * LAYERS + 1)
    for grid in (round_the_notch(), -round_the_notch(), shank(), -shank()):
        for i, j, k in itertools.product(*(range(0, n - 1, 2) for n in (*grid.shape[:2], len(heights)))):
            places = [tuple(np.round([*grid[i + a, j + b], heights[k + c]], 6) + 0.0) for a, b, c in _BRICK]
            elements.append([nodes.setdefault(place, len(nodes) + 1) for place in places])
    force, moment = len(nodes) + 1, len(nodes) + 2

    yield "*NODE"
    yield from (f"{n},{x},{y},{z}" for (x, y, z), n in nodes.items())
    yield from (f"{n},{HALF_LENGTH},0,0" for n in (force, moment))
    yield "*ELEMENT,TYPE=C3D20R,ELSET=BAR"
    for number, element in enumerate(elements, 1):
        yield f"{number},{','.join(map(str, element[:15]))},\n{','.join(map(str, element[15:]))}"
    for name, end in (("HELD", -HALF_LENGTH), ("LOADED", HALF_LENGTH)):
        yield f"*NSET,NSET={name}"
        yield from (str(n) for place, n in nodes.items() if place[0] == end)
    yield f"*RIGID BODY,NSET=LOADED,REF NODE={force},ROT NODE={moment}"
    yield "*MATERIAL,NAME=STEEL\n*ELASTIC\n200000,0.3\n*SOLID SECTION,ELSET=BAR,MATERIAL=STEEL\n*BOUNDARY\nHELD,1,3"
    for step in range(STEPS):
        phase = 2 * math.pi * step / STEPS
        yield f"*STEP\n*STATIC\n*CLOAD,OP=NEW\n{force},1,{TENSION}"
        yield f"{moment},3,{BENDING * math.cos(phase):.1f}\n{moment},1,{TORQUE * math.sin(phase):.1f}"
        yield "*EL FILE\nS,NOE\n*END STEP"


if __name__ == "__main__":
    print(*deck(), sep="\n")
