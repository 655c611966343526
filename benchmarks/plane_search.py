"""Each criterion against the plain scan of Findley's: python benchmarks/plane_search.py"""

from dataclasses import replace
from functools import partial

import numpy as np
from plain_scan import LIMITS, histories, plain_scan
from timing import best_times

import fepost
from fepost.criteria.lookup import is_strain_life
from fepost.criteria.registry import CRITERIA

MATERIAL = fepost.Material(**LIMITS, pulsating_limit=330, ultimate_strength=900, poisson_ratio=0.3)
WITH_CURVE = replace(MATERIAL, knee_cycles=1e6, slope=8)
NODES, SCANNED = 20000, 1000


def proportional(nodes, steps):
    load = 0.3 + np.sin(np.arange(steps) * 2 * np.pi / steps)
    return load[:, np.newaxis] * np.random.default_rng(0).normal(0, 60, (nodes, 1, 6))


def own_findley(plane, material):
    return (plane.shear_amplitude + 0.31 * plane.normal_max) / material.torsion_limit


def main():
    print("findley                       times the plain scan   worst difference from a 1° scan")
    loads = {f"{steps} steps, non-proportional": histories(NODES, steps) for steps in (12, 32, 200)}
    for name, stress in (loads | {"32 steps, proportional": proportional(NODES, 32)}).items():
        plain, ours = best_times(partial(plain_scan, stress[:SCANNED]), partial(fepost.evaluate, stress, MATERIAL))
        error = np.abs(fepost.evaluate(stress[:200], MATERIAL).nesf / plain_scan(stress[:200], 1.0) - 1).max()
        print(f"{name:30}{plain / SCANNED / (ours / NODES):20.0f}{error:34.3%}")

    print("\n32 steps, non-proportional    cost relative to findley")
    stress = histories(NODES, 32)
    runs = {name: partial(fepost.evaluate, stress, MATERIAL, name) for name in CRITERIA if not is_strain_life(name)}
    runs["gough-pollard"] = partial(runs["gough-pollard"], plane=[1, 0, 0])
    few = stress[: NODES // 20]
    slow = {
        "idd": partial(fepost.evaluate, few * [1, 1, 0, 1, 0, 0], WITH_CURVE, "idd"),
        "a user's own": partial(fepost.evaluate, few, MATERIAL, own_findley),
    }
    times = best_times(*(runs | slow).values())
    for name, time in zip(runs | slow, times, strict=True):
        print(f"{name:30}{time * (20 if name in slow else 1) / times[0]:24.2f}")


if __name__ == "__main__":
    main()
