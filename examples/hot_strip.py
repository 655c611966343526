"""A tapered strip with one hot end, which cracks where it is hot and not where it is thin. It needs CalculiX."""

import subprocess
from pathlib import Path

import numpy as np

import fepost

LENGTH, ELEMENTS, FORCE = 100, 20, 18_000

steel = fepost.Material(
    knee_cycles=1e6,
    slope=8,
    at_temperature={
        "temperature": [20, 300, 520],
        "fatigue_limit": [400, 350, 210],
        "torsion_limit": [260, 225, 130],
    },
)

labels = 1 + np.arange(4 * (ELEMENTS + 1)).reshape(-1, 4)
lines = ["*NODE, NSET=ALL"]
for (row, corner), label in np.ndenumerate(labels):
    width = 8 + 2 * row / ELEMENTS
    lines.append(f"{label}, {LENGTH * row / ELEMENTS}, {width * (corner in (1, 2)):g}, {10 * (corner > 1)}")
lines += ["*ELEMENT, TYPE=C3D8, ELSET=STRIP"]
lines += [", ".join(map(str, [row + 1, *labels[row], *labels[row + 1]])) for row in range(ELEMENTS)]
lines += ["*NSET, NSET=COLD", "1, 2, 3, 4", "*NSET, NSET=HOT", ", ".join(map(str, labels[-1]))]
lines += ["*NSET, NSET=MIDDLE", *map(str, labels[:, [0, 3]].ravel())]
lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", "200000, 0.3", "*CONDUCTIVITY", "45"]
lines += ["*SOLID SECTION, ELSET=STRIP, MATERIAL=STEEL", "*INITIAL CONDITIONS, TYPE=TEMPERATURE", "ALL, 20"]
lines += ["*BOUNDARY", "COLD, 1", "MIDDLE, 2", "1, 3", "2, 3"]
for force in (FORCE, -FORCE):  # each step writes the stress, and with NT the temperature
    lines += ["*STEP", "*COUPLED TEMPERATURE-DISPLACEMENT, STEADY STATE", "1, 1"]
    lines += ["*BOUNDARY", "COLD, 11, 11, 20", "HOT, 11, 11, 500", "*CLOAD", f"HOT, 1, {force / 4}"]
    lines += ["*NODE FILE", "NT", "*EL FILE", "S", "*END STEP"]
Path("strip.inp").write_text("\n".join([*lines, ""]))
subprocess.run(["ccx", "strip"], check=True, capture_output=True)

heated = fepost.run(fepost.Job(results="strip.frd", material=steel, report="hot_strip.html"))
cold = fepost.run(fepost.Job(results="strip.frd", material=steel, temperature=20))

for name, assessment in (("As heated", heated), ("At 20 degrees", cold)):
    worst = assessment.hot_spots["findley"][0]
    print(f"{name}: NESF {assessment['findley'].nesf[worst]:.3f} at x = {assessment.points[worst, 0]:g}")
