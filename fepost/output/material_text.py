"""The materials of a job in words, so that each hot spot can name its own."""

from fepost.job.job import Job
from fepost.material.material import Material


def material_label(job: Job, region: int) -> str:
    """A short name for the material of a region, counted from 1, or for the job's own, which is 0."""
    name = job.materials()[region].name
    if not region:
        return name or "job's own"
    return f"{name}, region {region}" if name else f"region {region}"


def material_lines(job: Job) -> list[str]:
    """A line for each material. A job with one has it only if there is something to note."""
    lines = []
    for number, material in enumerate(job.materials()):
        notes = _notes(material, bool(job.regions))
        if number:
            region = job.regions[number - 1]
            notes += [f"radius {region.radius:g}"] if region.radius else []
            lines.append(f"Region {number} ({', '.join(region.sets)}): {'; '.join(notes)}")
        elif notes:
            lines.append(f"Material: {'; '.join(notes)}")
    return lines


def _notes(material: Material, tell_apart: bool) -> list[str]:
    notes = [material.name, material.source] if material.source or tell_apart else []
    if tell_apart and material.fatigue_limit:
        notes.append(f"fatigue limit {material.fatigue_limit:g}")
    if tell_apart and material.surface_factor != 1:
        notes.append(f"surface factor {material.surface_factor:g}")
    for key in ("roughness", "treatment_factor"):
        if getattr(material, key) is not None:
            notes.append(f"{key.replace('_', ' ')} {getattr(material, key):g}")
    if material.survival_probability != 0.5:
        notes.append(f"for {100 * material.survival_probability:g}% survival")
    return [note for note in notes if note]
