"""The limit curves of the energy criterion and of Papadopoulos's, after Morel, Palin-Luc and Froustey (2001).

30NCD16 under bending and torsion, where the phase has no effect, and 25CrMo4 in biaxial tension, where it has.
"""

import matplotlib.pyplot as plt
import numpy as np

import fepost

CRITERIA = {"energy": "-", "papadopoulos": "--"}
angle = np.linspace(0, 2 * np.pi, 72, endpoint=False)[:, np.newaxis]
XX, YY, XY = np.eye(6)[[0, 1, 3]]


def limits(histories, material, criterion):
    """The factor that takes each history to its fatigue limit."""
    return fepost.evaluate(np.array(histories), material, criterion).safety_factor


def amplitudes_at(means, material, criterion, direction):
    """The amplitude that is just borne on each mean tension, by bisection."""
    low, high = np.zeros(len(means)), np.full(len(means), 2000.0)
    for _ in range(24):
        middle = (low + high) / 2
        cycles = [mean * XX + size * np.sin(angle) * direction for mean, size in zip(means, middle, strict=True)]
        safe = limits(cycles, material, criterion) > 1
        low, high = np.where(safe, middle, low), np.where(safe, high, middle)
    return low


hard = fepost.Material.built_in("30NCD16", fatigue_limit=658, poisson_ratio=0.29)  # its limit in rotating bending
tough = fepost.Material.built_in("25CrMo4", poisson_ratio=0.3)
mixes, means, phases = np.linspace(0, np.pi / 2, 31), np.linspace(0, 895, 20), np.linspace(0, 180, 37)
figure, (combined, haigh, biaxial) = plt.subplots(1, 3, figsize=(13, 4.2), layout="constrained")
ellipses, in_biaxial = {}, {}
for criterion, style in CRITERIA.items():
    for phase, marker in ((0, ""), (90, ".")):
        shear = np.sin(angle - np.radians(phase)) * XY
        size = limits([np.cos(m) * np.sin(angle) * XX + np.sin(m) * shear for m in mixes], hard, criterion)
        ellipses[criterion, phase] = size
        combined.plot(size * np.cos(mixes), size * np.sin(mixes), marker or style, label=f"{criterion}, {phase}°")
    for name, direction in (("bending", XX), ("torsion", XY)):
        haigh.plot(means, amplitudes_at(means, hard, criterion, direction), style, label=f"{criterion}, {name}")
    cycles = [np.sin(angle) * XX + np.sin(angle - phase) * YY for phase in np.radians(phases)]
    in_biaxial[criterion] = limits(cycles, tough, criterion)
    biaxial.plot(phases, in_biaxial[criterion], style, label=criterion)

combined.set(title="30NCD16: bending with torsion", xlabel="σa (MPa)", ylabel="τa (MPa)")
haigh.set(title="30NCD16: on a mean tension", xlabel="σm (MPa)", ylabel="amplitude (MPa)", ylim=(0, None))
biaxial.set(title="25CrMo4: equal biaxial tension", xlabel="phase (°)", ylabel="σa (MPa)", ylim=(0, None))
for axes in (combined, haigh, biaxial):
    axes.legend()
figure.savefig("energy_and_slip_systems.png")
