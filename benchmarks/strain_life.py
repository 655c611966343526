"""Strain-life against findley on long histories, and against pyLife. python benchmarks/strain_life.py"""

import contextlib
import io
import math
import time
import warnings
from unittest.mock import patch

import numpy as np
from long_histories import STRAIGHT, dense, road, unit_stresses

import fepost
from fepost.solvers import long_histories as digests
from fepost.solvers import strain_life

SAE_1045 = fepost.Material(
    youngs_modulus=204000,
    cyclic_strength_coefficient=1258,
    cyclic_hardening_exponent=0.208,
    fatigue_strength_coefficient=948,
    fatigue_strength_exponent=-0.092,
    fatigue_ductility_coefficient=0.26,
    fatigue_ductility_exponent=-0.445,
)
CRITERIA = ("brown-miller", "fatemi-socie", "swt", "principal-strain")


def yielding_road(samples, nodes, seed=0):
    """Nine channels on a free surface. Each node's elastic von Mises stress peaks near 800, twice the yield stress."""
    rng = np.random.default_rng(seed)
    unit, loads = unit_stresses(rng, nodes, 9) * [1, 1, 0, 1, 0, 0], road(rng, samples, 9)
    peaks = [
        np.sqrt((s[:, 0] ** 2 + s[:, 1] ** 2 - s[:, 0] * s[:, 1] + 3 * s[:, 3] ** 2).max())
        for s in (loads @ own for own in unit)
    ]
    return fepost.Block(unit * 800 / np.reshape(peaks, (-1, 1, 1)), loads=loads, repeats=20)


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def without_nesf():
    steps = strain_life._steps
    return patch.object(strain_life, "_steps", lambda *given: steps(*given)._replace(yield_stress=math.nan))


def long_histories(samples=100_000, nodes=48):
    block, runs = yielding_road(samples, nodes), {}

    def damage_only(criterion):
        with without_nesf():
            fepost.evaluate(block, SAE_1045, criterion, threads=1)

    runs["findley"] = lambda: fepost.evaluate(block, STRAIGHT, threads=1)
    for criterion in CRITERIA:
        runs[criterion] = lambda criterion=criterion: fepost.evaluate(block, SAE_1045, criterion, threads=1)
        runs[criterion, "damage"] = lambda criterion=criterion: damage_only(criterion)
    best = dict(zip(runs, np.min([[seconds(run) for run in runs.values()] for _ in range(3)], axis=0), strict=True))
    print(f"{samples} samples, over findley's {1e3 * best['findley'] / nodes:.1f} ms: damage; NESF beside it")
    for criterion in CRITERIA:
        damage = best[criterion, "damage"] / best["findley"]
        print(f"  {criterion:18}{damage:5.1f}{best[criterion] / best['findley'] - damage:5.1f}")


def rare_errors(roads=8, nodes=48):
    """Hold brown-miller's usual search against the finer one that a check uses."""
    blocks = [yielding_road(15_000, nodes, seed) for seed in range(1, roads + 1)]
    usual = np.concatenate([fepost.evaluate(block, SAE_1045).damage for block in blocks])
    with patch.object(digests, "_USUAL", digests._THOROUGH):
        error = usual / np.concatenate([fepost.evaluate(block, SAE_1045).damage for block in blocks]) - 1
    print(f"damage at {len(error)} nodes: {np.count_nonzero(error < -0.03)} over 3% low, lowest {error.min():+.1%}")


def errors(samples=15_000, nodes=16):
    block = yielding_road(samples, nodes, seed=1)
    print("against the densest search: lowest damage; lowest NESF")
    for criterion in CRITERIA[:3]:
        found, best = fepost.evaluate(block, SAE_1045, criterion), dense(block, SAE_1045, criterion)
        print(f"  {criterion:18}{(found.damage / best.damage).min() - 1:7.2%}{(found.nesf / best.nesf).min() - 1:7.2%}")


def against_pylife(points=500, reversals=1000):
    import pandas as pd
    from pylife.strength.fkm_nonlinear.assessment_nonlinear_standard import perform_fkm_nonlinear_assessment

    rng = np.random.default_rng(0)
    loads, sizes = rng.uniform(0.1, 1, reversals) * (-1) ** np.arange(reversals), np.linspace(300, 700, points)
    index = pd.MultiIndex.from_product([range(reversals), range(points)], names=["load_step", "node_id"])
    sequence = pd.Series(np.outer(loads, sizes).ravel(), index)
    keys = {"MatGroupFKM": "Steel", "FinishingFKM": "none", "R_m": 600, "K_RP": 1, "P_A": 0.5, "P_L": 50, "c": 1}
    keys |= {"A_sigma": 500, "A_ref": 500, "G": 0.1, "K_p": 3.5, "max_load_independently_for_nodes": True}

    def theirs():
        with contextlib.redirect_stdout(io.StringIO()):
            perform_fkm_nonlinear_assessment(pd.Series(keys), sequence, calculate_P_RAM=True, calculate_P_RAJ=False)

    block = fepost.Block(sizes.reshape(-1, 1, 1) * [1, 0, 0, 0, 0, 0], loads=loads.reshape(-1, 1), repeats=100)
    options = {"correction": "extended-neuber", "limit_load_factor": 3.5, "threads": 1}
    slow = seconds(theirs)
    for criterion in ("swt", "brown-miller"):
        ours = min(seconds(lambda name=criterion: fepost.evaluate(block, SAE_1045, name, **options)) for _ in range(3))
        print(
            f"{points} points, {reversals} reversals, {criterion} with its NESF: "
            f"{slow / ours:.0f} times faster than P_RAM ({slow:.1f} s)"
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    long_histories()
    errors()
    rare_errors()
    against_pylife()
