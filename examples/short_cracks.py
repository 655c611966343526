"""The fatigue limit of a cracked plate runs from the plain limit to the threshold line, as in Kitagawa's diagram.

Only the crack's length over the critical distance L matters, so one model serves for all. Writes short_cracks.png.
"""

import warnings
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import fepost

MESHES = Path(__file__).parents[1] / "meshes"
LIMIT, LOAD, HALF_LENGTH = 400, 100, 2.0
lengths, limits = np.geomspace(0.06, 60, 16), []  # the half-length over L
warnings.filterwarnings("ignore", "the (mesh is coarse|critical distance|radius)")  # at the ends of so wide a range

for length in lengths:
    threshold = 2 * LIMIT * np.sqrt(np.pi * HALF_LENGTH / length)
    symmetry = ["x", {"normal": "y", "held": "LIGAMENT"}]
    job = fepost.Job(
        results=MESHES / "crack_fine.frd.gz",
        mesh=MESHES / "crack_fine.inp.gz",
        material=fepost.Material(fatigue_limit=LIMIT, threshold_sif=threshold),
        blocks=[fepost.Block(ratio=-1)],
        analyses=[fepost.Analysis("max-principal", name="ball", averaging={"symmetry": symmetry}, sets="LIGAMENT")],
    )
    limits.append(LOAD / np.nanmax(fepost.run(job)["ball"].nesf))
    print(f"half-length {length:6.2f} L: {limits[-1]:.0f} MPa")

figure = Figure(figsize=(6.4, 4), layout="constrained")
axes = figure.subplots()
axes.loglog(lengths, limits, "o-", label="averaged, with the radius from the threshold")
axes.axhline(LIMIT, color="grey", linestyle=":", label="plain limit")
axes.loglog(lengths, LIMIT / np.sqrt(lengths), "--", color="grey", label="threshold: K = σ·√(πa)")
axes.set(xlabel="half-length of the crack a / L", ylabel="fatigue limit (MPa)", ylim=(40, 600))
axes.set_yticks([50, 100, 200, 400], ["50", "100", "200", "400"])
axes.tick_params(axis="y", which="minor", labelleft=False)
axes.legend(loc="lower left")
figure.savefig("short_cracks.png", dpi=130)
