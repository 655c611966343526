"""A cracked shaft that must last for ever under normal and shear stress, by the principle of critical energy.

The second example of Jinescu (2016). The paper prints B = 0.9725; its own terms sum to 0.95022.
"""

import math

import fepost

steel = fepost.Material(
    fatigue_limit=290, torsion_limit=195, ultimate_strength=640, knee_cycles=2e6, slope=3.5, slope_after_knee=math.inf
)
cycle = [[250, 0, 0, 200, 0, 0], [-250, 0, 0, 0, 0, 0]]

out = fepost.evaluate(
    cycle,
    steel,
    rule="critical-energy",
    repeats=1e8,
    plane=[1, 0, 0],
    alpha=4,
    shear_ultimate_strength=460,
    crack_length=3,
    critical_crack_length=10,
)

print(f"P = {out.participation:.5f}, B = {out.critical_participation:.5f}, safety factor {out.safety_factor:.3f}")
