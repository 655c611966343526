"""At a crack tip the local stress diverges as the mesh is refined, while its average over a circle settles.

A plate with a centre crack of half-length 2 mm under 100 MPa, meshed three times. Writes crack_tip_convergence.png.
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import fepost

MESHES = Path(__file__).parents[1] / "meshes"
TIP_ELEMENTS = {"crack_coarse": 0.08, "crack_medium": 0.02, "crack_fine": 0.005}
HALF_LENGTH, LOAD, RADIUS, YY = 2.0, 100.0, 0.2, 1


def westergaard_average():
    """σyy of the infinite plate, averaged over the half circle above the tip. With r = RADIUS·s², it is smooth."""
    s, angle = np.meshgrid((np.arange(400) + 0.5) / 400, (np.arange(400) + 0.5) * np.pi / 400)
    z = HALF_LENGTH + RADIUS * s**2 * np.exp(1j * angle)
    root = np.sqrt(z - HALF_LENGTH) * np.sqrt(z + HALF_LENGTH)
    return np.average(LOAD * ((z / root).real - z.imag * (HALF_LENGTH**2 / root**3).imag), weights=s**3)


local, averaged, exact = [], [], westergaard_average()
print("tip element   local stress   averaged")
for name, size in TIP_ELEMENTS.items():
    results = fepost.read(MESHES / f"{name}.frd.gz")
    tip = np.linalg.norm(results.points - (HALF_LENGTH, 0, 0), axis=1).argmin()
    local.append(results.stress[tip, 0, YY])
    averaged.append(fepost.average(results, RADIUS).stress[tip, 0, YY])
    print(f"{size:11} {local[-1]:14.1f} {averaged[-1]:10.1f}")
print(f"Westergaard's field gives {exact:.1f}")

figure = Figure(figsize=(6, 4), layout="constrained")
axes = figure.subplots()
sizes = list(TIP_ELEMENTS.values())
axes.loglog(sizes, local, "o-", label="local")
axes.loglog(sizes, averaged, "s-", label=f"averaged over {RADIUS} mm")
axes.axhline(exact, color="grey", linestyle=":", label="average of Westergaard's field")
axes.set(xlabel="element size at the tip (mm)", ylabel="σyy at the tip (MPa)")
axes.set_xticks(sizes, map(str, sizes))
axes.set_yticks([200, 500, 1000, 2000, 3000], ["200", "500", "1000", "2000", "3000"])
axes.minorticks_off()
axes.invert_xaxis()
axes.legend()
figure.savefig("crack_tip_convergence.png", dpi=130)
