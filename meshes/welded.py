"""CalculiX decks of welded joints, in mm and MPa. Run as a program, it writes frame.inp.

Poisson's ratio is 0 unless stated, so that equilibrium alone gives the structural stress.
"""

from pathlib import Path

import numpy as np

from meshes.structured import Deck, extruded, fan, rectangle, revolved, with_midpoints

THICKNESS, WIDTH, TOE, END = 10.0, 20.0, 12.0, 72.0
"""Those of the T-joint: its plate lies along x, with its top at y = 10, and ends 60 beyond the toe."""


def steps_to(start, end, size):
    return np.linspace(start, end, max(round(abs(end - start) / size), 1) + 1)


def element_set(name, deck, chosen):
    """The elements whose nodes are all chosen."""
    return f"*ELSET,ELSET={name}\n" + "".join(f"{e + 1}\n" for e in np.flatnonzero(chosen[deck.elements].all(axis=1)))


def steps(*loads):
    return "".join(f"*STEP\n*STATIC\n{load}*EL FILE,OUTPUT=3D\nS\n*END STEP\n" for load in loads)


def rigid_end(deck, chosen, centre, *loads):
    """Make some nodes a rigid body, and give each load, three forces and three moments, a step."""
    force, moment = len(deck.points) + 1, len(deck.points) + 2
    text = (
        deck.node_set("END", chosen)
        + "*NODE\n"
        + "".join(f"{n},{','.join(map(str, centre))}\n" for n in (force, moment))
    )
    text += f"*RIGID BODY,NSET=END,REF NODE={force},ROT NODE={moment}\n"
    lines = [
        "".join(f"{(force, moment)[k // 3]},{k % 3 + 1},{value:.8g}\n" for k, value in enumerate(own)) for own in loads
    ]
    return text + steps(*(f"*CLOAD,OP=NEW\n{own}" for own in lines))


def with_poisson(model, ratio=0.0):
    return model.replace("200000,0.3", f"200000,{ratio}")


def t_section(size, end=END):
    """The grids of a plate, and of a rib 10 thick on it with two fillets."""
    under = steps_to(-TOE, TOE, size)
    plate = rectangle(
        np.concatenate([steps_to(-42, -TOE, size)[:-1], under[:-1], steps_to(TOE, end, size)]), steps_to(0, 10, size)
    )
    x = with_midpoints(under)
    foot, neck, top = (np.column_stack([x * half / TOE, 0 * x + y]) for half, y in ((TOE, 10), (5, 17), (5, 37)))
    shares = (steps_to(0, 1, size / height) for height in (7, 10))
    return [
        plate,
        *(fan(*ends, own).transpose(1, 0, 2) for ends, own in zip(((foot, neck), (neck, top)), shares, strict=True)),
    ]


def t_joint(size, plane=False, end=END, kind=None):
    """The deck and its sets TOE, OTHER_TOE and PLATE, without steps."""
    grids = t_section(size, end)
    deck = Deck(*(grids if plane else [extruded(grid, steps_to(0, WIDTH, 10)) for grid in grids]), kind=kind)
    text = with_poisson(deck.model()) + element_set("PLATE", deck, deck.points[:, 1] < 10.001)
    text += deck.node_set("TOE", deck.at(0, TOE) & deck.at(1, 10)) + deck.node_set(
        "OTHER_TOE", deck.at(0, -TOE) & deck.at(1, 10)
    )
    return deck, text


def loaded_t_joint(size):
    """Frames 1 to 3 pull it, bend it, and bend it by a force at its end: each to 100 at the toe."""
    deck, text = t_joint(size)
    pull, moment = 100 * WIDTH * THICKNESS, -100 * WIDTH * THICKNESS**2 / 6
    loads = [pull, 0, 0, 0, 0, 0], [0, 0, 0, 0, 0, moment], [0, moment / (END - TOE), 0, 0, 0, 0]
    text += deck.node_set("FIXED", deck.at(0, -42)) + "*BOUNDARY\nFIXED,1,3\n"
    return text + rigid_end(deck, deck.at(0, END), (END, 5, WIDTH / 2), *loads)


def tube(size=2.5, around=24):
    """A tube Ø100 × 5 along y on a flange, with a fillet inside and out. Its outer toe, TOE, is at y = 15."""
    radii = steps_to(45, 50, size)
    wall = rectangle(radii, np.concatenate([steps_to(15, 30, size), steps_to(40, 150, 15)]))
    x = with_midpoints(radii)
    fillet = fan(np.column_stack([47.5 + 3 * (x - 47.5), 0 * x + 10]), np.column_stack([x, 0 * x + 15]), [0, 0.5, 1])
    flange = rectangle(np.concatenate([[30], 47.5 + 3 * (radii - 47.5), [70]]), [0, 10])
    angles = np.linspace(0, -2 * np.pi, around + 1)
    deck = Deck(*(revolved(grid, angles)[:, :, ::-1] for grid in (wall, fillet.transpose(1, 0, 2), flange)))
    radius = np.hypot(deck.points[:, 0], deck.points[:, 2])
    text = with_poisson(deck.model()) + element_set("TUBE", deck, deck.points[:, 1] > 14.999)
    return deck, text + deck.node_set("TOE", deck.at(1, 15) & np.isclose(radius, 50))


def loaded_tube(bending, torsion):
    """Frames 1 and 2 bend it about z and twist it, to these stresses at its outer surface."""
    deck, text = tube()
    modulus = np.pi / 4 * (50**4 - 45**4) / 50
    loads = [0, 0, 0, 0, 0, bending * modulus], [0, 0, 0, 0, 2 * torsion * modulus, 0]
    text += deck.node_set("FIXED", deck.at(1, 0)) + "*BOUNDARY\nFIXED,1,3\n"
    return text + rigid_end(deck, deck.at(1, 150), (0, 150, 0), *loads)


def ribbed_shell(ribs, length, size=5.0, width=WIDTH, rib_span=None, height=20.0):
    """A plate in z = 0, with ribs along y at these x. Gives the deck, and its text with the sets PLATE and RIBS."""
    y = steps_to(0, width, size)
    own = y if rib_span is None else y[(y >= rib_span[0]) & (y <= rib_span[1])]
    standing = rectangle(own, steps_to(0, height, size))[..., [2, 0, 1]]
    deck = Deck(rectangle(steps_to(0, length, size), y), *(np.add(standing, (x, 0, 0)) for x in ribs), kind="S8R")
    is_plate = deck.at(2, 0)[deck.elements].all(axis=1)
    text = with_poisson(deck.model(THICKNESS)) + element_set("PLATE", deck, deck.at(2, 0))
    text += "*ELSET,ELSET=RIBS\n" + "".join(f"{e + 1}\n" for e in np.flatnonzero(~is_plate))
    return deck, text + deck.node_set(
        "TOE", deck.at(0, ribs[0]) & deck.at(2, 0) & (abs(deck.points[:, 1] - own.mean()) < np.ptp(own) / 2 + 1e-6)
    )


def edge_load(deck, chosen, axis, force):
    """Spread a force evenly along a straight edge of equal quadratic elements."""
    rows = np.flatnonzero(chosen)[np.argsort(deck.points[chosen, 1])]
    shares = np.where(np.arange(len(rows)) % 2, 4.0, 2.0)
    shares[[0, -1]] = 1
    return "*CLOAD,OP=NEW\n" + "".join(
        f"{n + 1},{axis},{force * own / shares.sum():.8g}\n" for n, own in zip(rows, shares, strict=True)
    )


def loaded_shell(size=5.0):
    """A rib at x = 40 on a cantilever 100 long.

    Frame 1 pulls the plate to 100. Frame 2 bends it by a force at its end, to 100 at the rib. Frame 3 pushes the top
    of the rib along x, which bends the rib's foot to 100, and the plate on the held side only.
    """
    deck, text = ribbed_shell([40], 100, size)
    end, moment = deck.at(0, 100), 100 * WIDTH * THICKNESS**2 / 6
    loads = (end, 1, 100 * WIDTH * THICKNESS), (end, 3, -moment / 60), (deck.at(2, 20), 1, moment / 20)
    text += deck.node_set("FIXED", deck.at(0, 0)) + "*BOUNDARY\nFIXED,1,6\n"
    return text + steps(*(edge_load(deck, *load) for load in loads))


def frame():
    """A cantilever 400 × 100 × 10 with three ribs, of which none reaches its edges.

    Frame 1 is 10 kN along it at its end, and frame 2 is 100 N across it there.
    """
    deck, text = ribbed_shell([80, 180, 280], 400, 10, 100, (20, 80), 40)
    text = text.replace("200000,0.0", "200000,0.3") + deck.node_set("FIXED", deck.at(0, 0)) + "*BOUNDARY\nFIXED,1,6\n"
    return text + steps(edge_load(deck, deck.at(0, 400), 1, 1e4), edge_load(deck, deck.at(0, 400), 3, -100))


if __name__ == "__main__":
    Path("frame.inp").write_text(frame())
