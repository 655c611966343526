"""Lives of notched En3B specimens (Susmel and Taylor, 2007 and 2008), solved by CalculiX and predicted by fepost.

    python benchmarks/notched_specimens.py notches.csv [ball | point | line]

The radius and the S-N line are fitted to two series of plates, and nothing to the others. The other constants are those
of a usual steel: the medians of the steels among the tests of docs/which-criterion.md.
"""

import csv
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

sys.path.insert(0, str(Path(__file__).parents[1]))
import fepost
from meshes.structured import Deck, extruded, fan, graded, revolved, step, with_midpoints

FITTED = ("En3B_Axial_V_notch_R_-1", "En3B_Axial_Hole_8_R_-1")
STEEL = fepost.Material(fatigue_limit=1, torsion_limit=0.62, pulsating_limit=0.79)
CRITERIA = [("findley", {}), ("papuga", {}), ("papadopoulos", {}), ("dang-van", {}), ("crossland", {})]
CRITERIA += [("max-principal", {"mean_stress": "swt"})]
SHAPE = ("specimen", "width_mm", "thickness_mm", "diameter_mm", "notch_depth_mm", "notch_radius_mm", "notch_angle_deg")
REACH = {"ball": 1, "point": 0.5, "line": 2}
RADII = np.array([0.05, 0.1, 0.2, 0.3, 0.45, 0.7])


def notch(depth, radius, angle, ligament, height):
    """Half of a section, with the root at the origin and the ligament along x."""
    flank = np.radians(90 - angle / 2)
    turn, size = min(flank, np.arccos(1 - min(depth / radius, 1))), min(radius / 5, 0.08)
    straight = (depth - radius * (1 - np.cos(turn))) / np.sin(flank)
    along = graded(radius * turn, size, growth=1.3)
    corner = len(along) - 1 if straight > 1e-9 else len(along) * 2 // 3
    along = np.append(along, along[-1] + graded(straight, np.diff(along).max())[1:]) if straight > 1e-9 else along
    along = with_midpoints(along)
    on_arc = np.minimum(along / radius, turn)
    beyond = (along - radius * on_arc)[:, np.newaxis] * [-np.sin(flank), np.cos(flank)]
    inner = radius * np.column_stack([np.cos(on_arc) - 1, np.sin(on_arc)]) + beyond
    stations = [0, along[2 * corner], along[-1]]
    outer = [np.interp(along, stations, values) for values in ([ligament, ligament, -depth], [0, height, height])]
    return fan(inner, np.column_stack(outer), graded(1, min(size, 0.05) / 2 / ligament, growth=1.4))


def plate(row):
    width, radius = float(row["width_mm"]), float(row["notch_radius_mm"])
    hole = "hole" in row["specimen"]
    depth, angle = (radius, 0) if hole else (float(row["notch_depth_mm"]), float(row["notch_angle_deg"]))
    grid = notch(depth, radius, angle, width / (1 + hole) - depth, 1.5 * width) + np.array([depth, 0, 0])
    deck = Deck(extruded(grid, float(row["thickness_mm"]) / 2 * np.array([0, 0.45, 0.75, 0.92, 1])))
    pin = (
        "" if hole else deck.node_set("PIN", deck.at(0, width) & deck.at(1, 0) & deck.at(2, 0)) + "*BOUNDARY\nPIN,1,1\n"
    )
    return deck.in_tension(1.0, held="xyz"[not hole :]).replace("*STEP", pin + "*STEP"), list("xyz"[not hole :])


def bar(row):
    """An eighth, under a unit of net tension and then under a twist."""
    outer, depth = float(row["diameter_mm"]) / 2, float(row["notch_depth_mm"])
    grid = notch(depth, float(row["notch_radius_mm"]), float(row["notch_angle_deg"]), outer - depth - 0.02, 2 * outer)
    deck = Deck(revolved((grid * [-1, 1, 1] + np.array([outer - depth, 0, 0]))[::-1], np.linspace(0, np.pi / 2, 5)))
    end = [(n + 1, *deck.points[n]) for n in np.flatnonzero(deck.at(1, 2 * outer))]
    twist = "".join(f"{n},1,1,{-z * 1e-5:.6e}\n{n},3,3,{x * 1e-5:.6e}\n" for n, x, _, z in end)
    held = "*BOUNDARY,OP=NEW\nAXIS,2,3\nMIDDLE,1,2\nLIGAMENT,1,1\nLIGAMENT,3,3\n"
    text = deck.in_tension((1 - depth / outer) ** 2) + step(f"{held}{twist}*DLOAD,OP=NEW\n")
    return text, [{"normal": axis, "antisymmetric": [2]} for axis in "xyz"]


def unit_stresses(row, folder, kind):
    """(1 + radii, nodes, 2, 6) near the notch: local and then averaged, per unit of nominal tension and shear."""
    text, planes = bar(row) if row["diameter_mm"] else plate(row)
    (folder / "model.inp").write_text(text)
    subprocess.run(["ccx", "model"], cwd=folder, capture_output=True, check=True)
    results = fepost.read(folder / "model.frd")
    x, y, z = results.points.T
    yy, scales = results.stress[:, 0, 1], np.array([1.0, 0.0])
    if row["diameter_mm"]:
        gross = np.argmin(np.hypot(x - x.max(), y - 0.8 * y.max()) + z)
        scales[1] = (1 - float(row["notch_depth_mm"]) / x.max()) ** 3 / results.stress[gross, 1, 4]
    near = (np.hypot(np.hypot(x, z) - np.hypot(x, z)[yy.argmax()], y) < 1) & (z == 0)
    fields = [results, *(fepost.average(results, REACH[kind] * radius, kind=kind, symmetry=planes) for radius in RADII)]
    near &= ~np.isnan(fields[1].stress[:, 0, 0])
    return np.array([field.stress[near][:, [0, -1]] * scales[:, np.newaxis] for field in fields])


def equivalent(unit, row, criterion, options):
    """The amplitude in plain reversed tension that is as bad as the test."""
    angle, number = np.linspace(0, 2 * np.pi, 72, endpoint=False), lambda key: float(row[key])
    tension = number("sxx_m") + number("sxx_a") * np.sin(angle)
    torsion = number("sxy_m") + number("sxy_a") * np.sin(angle - np.radians(number("phase_xy_deg")))
    return fepost.evaluate(np.column_stack([tension, torsion]) @ unit, STEEL, criterion, **options).nesf.max()


def assess(path, kind="ball", criteria=CRITERIA):
    """For each criterion: the radius, and the local and non-local ratios of predicted to measured life."""
    rows = [row for row in csv.DictReader(Path(path).read_text("utf-8").splitlines()) if row["material"] == "En3B"]
    shapes, units = [tuple(row[key] for key in SHAPE) for row in rows], {}
    with (
        tempfile.TemporaryDirectory() as folder,
        warnings.catch_warnings(action="ignore", category=fepost.InputWarning),
    ):
        for shape, row in dict(zip(shapes, rows, strict=True)).items():
            units[shape] = unit = unit_stresses(row, Path(folder), kind)
            found = unit[0, :, 0, 1].max(), unit[0, :, 1, 4].max()
            print(
                f"{shape[0]}, radius {shape[5]}: Kt {found[0]:.2f}, {found[1]:.2f}; published {row['kt_axial']}, "
                f"{row['kt_torsion'] or 0}"
            )
    lives, fitted = np.log([float(row["cycles"]) for row in rows]), np.array([row["series"] in FITTED for row in rows])

    def errors(stresses):
        return np.polyval(np.polyfit(stresses[fitted], lives[fitted], 1), stresses) - lives

    found = {}
    for criterion, options in criteria:
        pairs = zip(shapes, rows, strict=True)
        logs = np.log([[equivalent(unit, row, criterion, options) for unit in units[shape]] for shape, row in pairs])
        between = CubicSpline(np.log(RADII), logs[:, 1:], axis=1)
        radius = min(np.geomspace(RADII[0], RADII[-1], 300), key=lambda r: np.std(errors(between(np.log(r)))[fitted]))
        found[criterion] = (
            REACH[kind] * radius,
            *(np.exp(errors(own))[~fitted] for own in (logs[:, 0], between(np.log(radius)))),
        )
    return found, [row for row in rows if row["series"] not in FITTED]


def main():
    found, rows = assess(*sys.argv[1:])
    bars = np.array([bool(row["diameter_mm"]) for row in rows])
    print(f"\nWithin a factor of 3, of {len(rows)} lives ({np.count_nonzero(~bars)} plates, {bars.sum()} bars)")
    print("criterion       radius   local   non-local   plates   bars   median of predicted / measured")
    for criterion, (radius, local, averaged) in found.items():
        before, after = (abs(np.log(ratios)) <= np.log(3) for ratios in (local, averaged))
        shares = f"{before.mean():8.0%}{after.mean():12.0%}{after[~bars].mean():9.0%}{after[bars].mean():7.0%}"
        print(f"{criterion:14}{radius:8.3f}{shares}{np.median(averaged):10.2f}")


if __name__ == "__main__":
    main()
