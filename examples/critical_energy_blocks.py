"""A shaft under two blocks of normal stress and two of shear, by the principle of critical energy.

The first example of Jinescu (2016). The paper gives the last block a life of 7.905e5 cycles; its own formula gives
1.1557e6, with τR = 213.74. P is then 0.47854, against C = 0.99203.
"""

import fepost

steel = fepost.Material(
    fatigue_limit=290, torsion_limit=195, ultimate_strength=640, yield_strength=386, knee_cycles=2e6, slope=3.5
)


def normal(high, low, repeats):
    return fepost.Block([[high, 0, 0, 0, 0, 0], [low, 0, 0, 0, 0, 0]], repeats=repeats)


def shear(high, low, repeats):
    return fepost.Block([[0, 0, 0, high, 0, 0], [0, 0, 0, low, 0, 0]], repeats=repeats)


out = fepost.evaluate(
    [normal(450, 0, 2e3), normal(360, -360, 1e5), shear(300, -300, 2e5), shear(250, 100, 1e5)],
    steel,
    rule="critical-energy",
    plane=[1, 0, 0],  # the cross-section
    alpha=4,
    shear_ultimate_strength=460,
    yield_cycles=1e4,  # above yield, the curve of normal stress has a slope of its own
    yield_slope=2.5,
)

for number, share in enumerate(out.block_share, 1):
    print(f"block {number}: {share * out.participation:.5f}")
print(f"P = {out.participation:.5f}, C = {out.critical_participation:.5f}, safety factor {out.safety_factor:.3f}")
