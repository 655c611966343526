"""A plate whose hole yields, solved twice: elastic for Neuber's rule, and elastic-plastic. It needs CalculiX."""

import subprocess
from pathlib import Path

import numpy as np

import fepost

MODULUS, YIELD, HARDENING = 204_000, 280, 23_000
LOAD = 200  # MPa far from the hole, fully reversed

# Kinematic hardening on a straight line is Masing's rule, so the solver and fepost have the same cyclic curve.
at_2_percent = YIELD + 0.02 * HARDENING
steel = fepost.Material(
    youngs_modulus=MODULUS,
    cyclic_points=[[YIELD / MODULUS, YIELD], [at_2_percent / MODULUS + 0.02, at_2_percent]],
    fatigue_strength_coefficient=948,
    fatigue_strength_exponent=-0.092,
    fatigue_ductility_coefficient=0.26,
    fatigue_ductility_exponent=-0.445,
)


def quarter_plate(rings=12, rays=12, radius=2.0, half_width=20.0):
    """Give the lines of a mesh of 8-node elements, in rings from the hole to a square's edge."""
    labels = 1 + np.arange((2 * rings + 1) * (2 * rays + 1)).reshape(-1, 2 * rays + 1)
    lines = ["*NODE"]
    for (ring, ray), label in np.ndenumerate(labels):
        direction = np.array([np.cos(np.pi / 4 * ray / rays), np.sin(np.pi / 4 * ray / rays)])
        x, y = direction * radius * (half_width / direction.max() / radius) ** (ring / 2 / rings)
        lines += [] if ring % 2 and ray % 2 else [f"{label}, {x:.9f}, {y:.9f}"]
    lines.append("*ELEMENT, TYPE=CPS8R, ELSET=PLATE")
    for number, (i, j) in enumerate(np.ndindex(rings, rays), 1):
        nodes = labels[2 * i + np.array([0, 2, 2, 0, 1, 2, 1, 0]), 2 * j + np.array([0, 0, 2, 2, 0, 1, 2, 1])]
        lines.append(", ".join(map(str, [number, *nodes])))
    lines += ["*ELSET, ELSET=END, GENERATE", f"{rings * rays - rays // 2 + 1}, {rings * rays}", "*BOUNDARY"]
    return lines + [f"{label}, 2" for label in labels[:, 0]] + [f"{label}, 1" for label in labels[:, -1]]


def solved(name, loads, plastic):
    lines = [*quarter_plate(), "*MATERIAL, NAME=STEEL", "*ELASTIC", f"{MODULUS}, 0.3"]
    lines += ["*PLASTIC, HARDENING=KINEMATIC", f"{YIELD}, 0", f"{YIELD + HARDENING}, 1"] if plastic else []
    lines += ["*SOLID SECTION, ELSET=PLATE, MATERIAL=STEEL", "0.2"]
    for load in loads:  # each step writes one frame: the stress, the mechanical strain and the plastic strain
        # Without NLGEOM, CalculiX's kinematic hardening drifts from cycle to cycle.
        lines += ["*STEP, NLGEOM" if plastic else "*STEP", "*STATIC", "0.5, 1", "*DLOAD", f"END, P2, {-load}"]
        lines += ["*EL FILE, FREQUENCY=1000", "S, ME, PEEQ" if plastic else "S", "*END STEP"]
    Path(f"{name}.inp").write_text("\n".join([*lines, ""]))
    subprocess.run(["ccx", name], check=True, capture_output=True)
    return f"{name}.frd"


def assessed(results, block):
    assessment = fepost.run(fepost.Job(results=results, material=steel, blocks=[block]))
    out, worst = assessment["brown_miller"], assessment.hot_spots["brown_miller"][0]
    print(
        f"{results}: node {assessment.node_ids[worst]} lasts {out.life[worst]:.0f} cycles, at a strain amplitude of "
        f"{out.strain_amplitude[worst]:.3%} and a true peak stress of {out.true_peak_stress[worst]:.0f}."
    )
    return assessment


by_neuber = assessed(solved("elastic", [LOAD], False), fepost.Block(ratio=-1, repeats=10_000))

# A first loading and two cycles, in eight steps each. The last cycle is judged.
cycle = LOAD * np.array([0.5, 0, -0.5, -1, -0.5, 0, 0.5, 1])
as_solved = assessed(solved("plastic", [LOAD, *cycle, *cycle], True), fepost.Block(frames="10-17", repeats=10_000))
as_solved.report("yielding_notch.html")
