"""A notched aluminium arm on a shaker: four hours of random vibration along each of two axes, from its modes."""

from pathlib import Path

import fepost

MESHES = Path(__file__).parents[1] / "meshes"
PROFILE = {"frequency": [20, 80, 350, 2000], "g": [0.05, 0.2, 0.2, 0.035]}  # Hz, and g²/Hz

blocks = [
    fepost.Block(name=name, psd=PROFILE, channels={"g": {"base": axis, "scale": 9810}}, damping=0.02, duration=4 * 3600)
    for name, axis in (("sideways", [0, 1, 0]), ("vertical", [0, 0, 1]))
]
assessment = fepost.run(
    fepost.Job(
        results=MESHES / "shaker_arm.frd.gz",
        material=fepost.Material(fatigue_limit=100, torsion_limit=62, knee_cycles=1e7, slope=6),
        blocks=blocks,
        analyses=[fepost.Analysis("max-principal")],
        check=fepost.Check(min_life=8),
        output="arm_on_a_shaker.vtu",
        report="arm_on_a_shaker.html",
    )
)
out, spot = assessment["max_principal"], assessment.hot_spots["max_principal"][0]
print(f"Node {assessment.node_ids[spot]}: {out.rms_stress[spot]:.1f} MPa RMS, and a life of {out.life[spot]:.0f} hours")
print(f"Damage {out.damage[spot]:.3f}; simulated {out.simulated_damage[spot]:.3f} ± {out.simulation_scatter[spot]:.0%}")
