"""A centre crack waits, starts and grows, from the S-N curve alone. It needs CalculiX. Writes crack_growth.*"""

from pathlib import Path

import fepost

job = fepost.Growth(
    deck=Path(__file__).parents[1] / "meshes" / "crack_path.inp.gz",
    material=fepost.Material(fatigue_limit=400, knee_cycles=1e6, slope=4, slope_after_knee=4),
    mode="crack",
    ligament="LIGAMENT",
    criterion="max-principal",
    radius=0.2,
    ratio=-1,
    advance=0.25,
    output="crack_growth.pvd",
)
found = fepost.grow(job)

for cycles, advance in zip(found.cycles, found.advance, strict=True):
    print(f"{cycles:10.0f} cycles: {advance:.3f} mm")
