"""The fatigue limit of a plate falls from the plain limit to a third of it as its hole grows.

Only the hole's size over the critical distance L matters, so one model serves for all. Writes hole_size_effect.png.
"""

import warnings
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import fepost

MESHES = Path(__file__).parents[1] / "meshes"
LIMIT, LOAD = 400, 100
sizes, limits = np.geomspace(0.02, 300, 22), {}  # the hole's radius over L
warnings.filterwarnings("ignore", "the (mesh is coarse|critical distance)")  # at the ends of so wide a range

for kind in ("ball", "point", "line"):
    averagings = [{"kind": kind, "critical_distance": 1 / size, "symmetry": ["x", "y"]} for size in sizes]
    job = fepost.Job(
        results=MESHES / "plate_quarter.frd.gz",
        mesh=MESHES / "plate_quarter.inp.gz",
        material=fepost.Material(fatigue_limit=LIMIT),
        blocks=[fepost.Block(ratio=-1)],
        analyses=[
            fepost.Analysis("max-principal", name=f"size{k}", averaging=averaging, sets="LIGAMENT")
            for k, averaging in enumerate(averagings)
        ],
    )
    limits[kind] = np.array([LOAD / np.nanmax(out.nesf) for out in fepost.run(job).evaluations.values()])
    print(f"{kind:6} from {limits[kind][0]:.0f} to {limits[kind][-1]:.0f} MPa")

figure = Figure(figsize=(6.4, 4), layout="constrained")
axes = figure.subplots()
for kind, values in limits.items():
    axes.semilogx(sizes, values, ".-", label=kind)
axes.axhline(LIMIT, color="grey", linestyle=":", label="plain limit")
axes.axhline(LIMIT / 3, color="grey", linestyle="--", label="local stress: a third of it")
axes.set(xlabel="radius of the hole / L", ylabel="fatigue limit (MPa)", ylim=(0, 1.08 * LIMIT))
axes.legend(loc="lower left", ncols=2)
figure.savefig("hole_size_effect.png", dpi=130)
