"""Critical planes under a PSD with 20 modes, on one thread, beside FLife's critical plane."""

import tracemalloc
import warnings

import FLife
import numpy as np
from timing import best_times

import fepost

MODES, NODES, DAMPING = 20, 10_000, 0.02
MATERIAL = fepost.Material(fatigue_limit=100, torsion_limit=62, knee_cycles=1e7, slope=6)
rng = np.random.default_rng(0)
NATURAL, FACTORS = np.geomspace(60, 2500, MODES), rng.normal(size=(MODES, 3))
STRESS = rng.normal(size=(NODES, MODES, 6)) * 400 * NATURAL[:, np.newaxis] ** 1.5


def ours(criterion, lines, nodes=NODES):
    psd = np.column_stack([np.linspace(20, 2000, lines), np.ones(lines)])
    keys = {"frequencies": NATURAL, "participation": FACTORS, "damping": DAMPING, "duration": 3600}
    block = fepost.Block(STRESS[:nodes], psd=psd, channels={"a": {"base": [0, 0, 1]}}, **keys)
    return fepost.evaluate(block, MATERIAL, criterion, threads=1, verify=False)


def theirs(method, nodes=5):
    """The tensor's PSD is made beforehand, and is not timed."""
    lines = np.linspace(20, 2000, 1000)
    omega, own = 2 * np.pi * NATURAL, 2 * np.pi * lines[:, np.newaxis]
    signals = (FACTORS[:, 2] / (omega**2 - own**2 + 2j * DAMPING * omega * own)) @ STRESS[:nodes]
    densities = (signals[..., np.newaxis] * signals[..., np.newaxis, :].conj()).real

    def run():
        for density in densities:
            stress = FLife.EquivalentStress(input={"PSD": density, "f": lines})
            method(stress)
            FLife.Dirlik(stress).get_life(C=1e19, k=6)

    return run, nodes


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for criterion, method in (
        ("max-principal", lambda stress: stress.max_normal()),
        ("findley", lambda stress: stress.max_normal_and_shear(s_af=100, tau_af=62)),
    ):
        run, nodes = theirs(method)
        few, many, flife = best_times(
            lambda own=criterion: ours(own, 10), lambda own=criterion: ours(own, 10_000), run, rounds=2
        )
        print(
            f"{criterion}: {1e6 * few / NODES:.0f} µs for each node, {flife / nodes / (few / NODES):.0f} times as fast "
            f"as FLife ({1e3 * flife / nodes:.0f} ms); with 10,000 lines in the table, {many / few:.2f} times as long"
        )
    for lines in (10, 10_000):
        tracemalloc.start()
        ours("max-principal", lines)
        print(f"{lines} lines: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB at the peak")
        tracemalloc.stop()
