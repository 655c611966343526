"""A criterion of your own: a limit in shear that falls with the normal stress, beside Findley's."""

from pathlib import Path

import fepost


@fepost.plane_criterion
def stress_ratio(plane, material):
    """The shear amplitude against a limit that falls with the ratio of normal stress to shear."""
    ratio = min(plane.normal_max / plane.shear_amplitude, 1.5)
    limit = material.torsion_limit + (material.fatigue_limit / 2 - material.torsion_limit) * ratio
    return plane.shear_amplitude / limit


job = fepost.Job(
    results=Path(__file__).parents[1] / "meshes" / "shaft_cycle.frd.gz",
    material=fepost.Material(fatigue_limit=400, torsion_limit=260, knee_cycles=1e6, slope=8),
    analyses=[fepost.Analysis("stress-ratio", critical_plane="greatest-shear"), fepost.Analysis("findley")],
    output="own_criterion.vtu",
)
assessment = fepost.run(job)

for name, out in assessment.evaluations.items():
    print(f"{name:12} NESF {out.nesf.max():.3f}, life {out.life.min():.2e}")
