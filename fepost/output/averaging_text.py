"""An analysis's averaging in words."""

from fepost.analysis.findings import Findings
from fepost.averaging.settings import AveragingRadius
from fepost.job.job import Analysis


def averaging_text(findings: Findings, analysis: Analysis) -> str:
    averaging, mesh = analysis.averaging, findings.mesh
    if averaging is None:
        return "local"
    if averaging.kind == "fkm":
        return "at the surface, with the support factor of the FKM guideline (2012)"
    turns = mesh.axisymmetric and mesh.is_flat() if averaging.axisymmetric is None else averaging.axisymmetric
    flat = mesh.dimensions().max() == 2 and not turns
    how = {
        "ball": f"averaged over a {'circle' if flat else 'ball'} of radius",
        "disc": f"averaged in each plane over a {'segment' if flat else 'disc'} of radius",
        "point": "at a depth of",
        "line": "averaged down to a depth of",
    }
    own, *others = findings.analyses[analysis.name].radii
    parts = [f"{how[averaging.kind]} {_sized(own)}"]
    for region, size in zip(findings.job.regions, others, strict=True):
        if size != own:
            parts.append(f"{_sized(size)} in {' '.join(region.sets)}")
    weight = averaging.weight if isinstance(averaging.weight, str) else "your own"
    parts += ([f"{weight} weight"] if weight != "uniform" else []) + (["axisymmetric"] if turns else [])
    parts += [
        f"mirrored at {mirror}" + (" with antisymmetry" if mirror.antisymmetric else "")
        for mirror in averaging.symmetry
    ]
    return ", ".join(parts)


def _sized(size: AveragingRadius) -> str:
    return f"{size.radius:.4g} from L = {size.critical_distance:.4g}" if size.critical_distance else f"{size.radius:g}"
