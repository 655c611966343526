"""Each factor that has acted on the fatigue strength at the hot spots, so that a reviewer can redo it by hand."""

import numpy as np

from fepost.analysis.findings import Findings
from fepost.job.variation import RESIDUAL
from fepost.material.haigh import sensitivity_of
from fepost.material.material import survival_factor
from fepost.material.surface import roughness_factor
from fepost.material.tables import FATIGUE, LIMITS
from fepost.solvers.method import Method
from fepost.tensors.components import as_matrices


def factor_rows(findings: Findings, analysis: str, most_spots: int | None = None) -> list[dict[str, str]]:
    """Give a row for each hot spot, or none if all have the strength that their material states."""
    result, rows = findings.analyses[analysis], []
    problem = result.problem
    for node in result.hot_spots[:most_spots]:
        method, zone = problem.methods[result.regions[node]], problem.zones[result.regions[node]]
        site = int(np.flatnonzero(zone & (problem.field.sites.nodes == node))[0])
        rows.append(
            (findings.mesh.node_name(node), method, site, _factors(method, site) | _residual(findings, analysis, site))
        )
    columns = list(dict.fromkeys(name for *_, factors in rows for name in factors))
    if not columns and not any(method.options.get("mean_stress") in ("fkm", "walker") for _, method, *_ in rows):
        return []
    table = [
        {"hot spot": place} | _stated(method) | {name: factors.get(name, "") for name in columns} | _found(method, site)
        for place, method, site, factors in rows
    ]
    titles = dict.fromkeys(title for row in table for title in row)
    return [{title: row.get(title, "") for title in titles} for row in table]


def _leading(method: Method) -> str | None:
    keys = ("fatigue_strength_coefficient",) if method.is_strain_life else LIMITS
    return next((key for key in keys if getattr(method.material, key)), None)


def _title(key: str) -> str:
    return "σf′" if key == "fatigue_strength_coefficient" else key.replace("_", " ")


def _stated(method: Method) -> dict[str, str]:
    key = _leading(method)
    return {f"stated {_title(key)}": f"{getattr(method.material, key):.4g}"} if key else {}


def _of_material(method: Method, in_shear: bool = False) -> dict[str, float]:
    """Under strain-life, the probability of survival is a factor on life, and none on the strength."""
    material = method.material
    return {
        "surface factor": material.surface_factor,
        "roughness": roughness_factor(material, in_shear),
        "treatment": material.treatment_factor or 1.0,
        "survival": 1.0 if method.is_strain_life else survival_factor(material),
    }


def _factors(method: Method, site: int) -> dict[str, str]:
    own = _of_material(method.at_row(site)) | {"surface factor": method.material.surface_factor}
    found = {name: f"x {factor:.4g}" for name, factor in own.items() if factor != 1}
    for influence in method.strengths:
        if not np.isnan(cause := influence.cause[site]):
            factor = np.prod(
                [influence.ratios[key][site] for key in (FATIGUE, _leading(method) or "") if key in influence.ratios]
            )
            name = influence.name + "'" * (influence.name in found)
            found[name] = f"x {factor:.4g} at {cause:.4g}" if np.isfinite(cause) else f"x {factor:.4g} in the core"
    return found


def _residual(findings: Findings, analysis: str, site: int) -> dict[str, str]:
    """The residual stress by depth is the last frame. Give its principal value of greatest size."""
    if not any(RESIDUAL in variation.values for variation in findings.job.variations):
        return {}
    values = np.linalg.eigvalsh(as_matrices(findings.analyses[analysis].problem.field.stress[site, -1]))
    return {"residual stress": f"{values[np.abs(values).argmax()]:.4g}"}


def _found(method: Method, site: int) -> dict[str, str]:
    """Give the strengths at the knee that the criterion has used."""
    local, found = method.at_row(site), {}
    material = local.material
    changed = {key for influence in method.strengths for key in influence.ratios}
    for key in dict.fromkeys(filter(None, (_leading(method), *method.criterion.needs, *sorted(changed - {FATIGUE})))):
        is_fatigue = key in LIMITS or key == _leading(method)
        factor = np.prod(list(_of_material(local, key == "torsion_limit").values())) if is_fatigue else 1.0
        if is_fatigue or key in changed or not method.is_strain_life:
            found[_title(key)] = f"{factor * getattr(material, key):.4g}"
    return found | ({"M": f"{sensitivity_of(material):.3g}"} if method.options.get("mean_stress") == "fkm" else {})
