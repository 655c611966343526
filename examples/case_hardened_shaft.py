"""A case-hardened shaft with a waist, whose crack starts below the case. It needs CalculiX."""

import subprocess
from pathlib import Path

import numpy as np

import fepost

RINGS, ROWS, HALF_LENGTH, PULL = 20, 12, 30, 190


def radius_at(y):
    return 10 - 2 * np.exp(-((y / 7) ** 2))


# Half of the shaft, as an axisymmetric model. Its elements get finer towards the surface and the waist.
labels = 1 + np.arange((2 * RINGS + 1) * (2 * ROWS + 1)).reshape(-1, 2 * ROWS + 1)
lines = ["*NODE"]
for (ring, row), label in np.ndenumerate(labels):
    y = HALF_LENGTH * (row / 2 / ROWS) ** 1.5
    x = radius_at(y) * np.sin(np.pi / 4 * ring / RINGS)
    lines += [] if ring % 2 and row % 2 else [f"{label}, {x:.9f}, {y:.9f}"]
lines.append("*ELEMENT, TYPE=CAX8R, ELSET=SHAFT")
for number, (j, i) in enumerate(np.ndindex(ROWS, RINGS), 1):
    nodes = labels[2 * i + np.array([0, 2, 2, 0, 1, 2, 1, 0]), 2 * j + np.array([0, 0, 2, 2, 0, 1, 2, 1])]
    lines.append(", ".join(map(str, [number, *nodes])))
lines += ["*ELSET, ELSET=END, GENERATE", f"{RINGS * (ROWS - 1) + 1}, {RINGS * ROWS}"]
lines += ["*BOUNDARY", *(f"{label}, 2" for label in labels[:, 0])]
lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", "210000, 0.3", "*SOLID SECTION, ELSET=SHAFT, MATERIAL=STEEL"]
lines += ["*STEP", "*STATIC", "*DLOAD", f"END, P3, {-PULL}", "*EL FILE, OUTPUT=2D", "S", "*END STEP"]
Path("shaft.inp").write_text("\n".join([*lines, ""]))
subprocess.run(["ccx", "shaft"], check=True, capture_output=True)

case = fepost.Variation(
    depth=[0, 0.6, 1.2, 1.6],
    fatigue_limit=[700, 650, 400, 400],
    ultimate_strength=[2000, 1800, 1000, 1000],
    residual_stress=[-400, -300, 40, 0],
    cuts=["y = 0", f"y = {HALF_LENGTH}"],
)
weakest_link = {"exponent": 30, "volume": 1000, "symmetry": ["y = 0"]}
job = fepost.Job(
    results="shaft.frd",
    mesh="shaft.inp",
    material=fepost.Material(fatigue_limit=400, torsion_limit=250, ultimate_strength=1000),
    blocks=[fepost.Block(ratio=-1)],
    variations=[case],
    analyses=[fepost.Analysis("findley", hold_static=True, weakest_link=weakest_link)],
    check=fepost.Check(min_safety_factor=1.1, max_failure_probability=0.01),
    report="case_hardened_shaft.html",
)
assessment = fepost.run(job)

x, y, _ = assessment.points[assessment.hot_spots["findley"][0]]
depth = radius_at(y) - x
print(f"The crack starts {depth:.2f} mm below the surface.", *assessment.verdict.reasons, sep="\n")
