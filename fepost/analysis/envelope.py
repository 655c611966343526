"""Which two load cases of an envelope govern a node."""

import numpy as np

from fepost.analysis.explain import worst_site
from fepost.analysis.findings import Findings
from fepost.arrays import Floats
from fepost.averaging.disc import disc_average
from fepost.loading.history import history_of
from fepost.loading.made_series import case_name
from fepost.tensors.components import as_matrices, deviators

_MOST_CASES = 4100


def governing_cases(findings: Findings, analysis: str, node: int) -> dict[str, list[str]]:
    """Name, for each envelope, the two cases between which the criterion sees the greatest range at a node.

    That is the range of shear or normal stress on the critical plane, or without a plane that of the deviator.
    """
    blocks = zip(findings.block_names, findings.job.blocks, findings.programme, strict=True)
    envelopes = [(name, block, stage) for name, block, stage in blocks if stage.is_envelope]
    if not envelopes:
        return {}
    problem, site, values = worst_site(findings, analysis, node)
    normal, found = values.get("plane_normal"), {}
    frames = problem.field.stress[site]
    if problem.discs and normal is not None:
        frames = disc_average(problem.discs, site, tuple(normal))
    for name, block, stage in envelopes:
        stress = as_matrices(history := history_of(frames, stage.weights))
        if normal is None or np.isnan(normal).any():
            seen = deviators(history)
        elif problem.methods[0].criterion.counts_normal_stress:
            seen = (stress @ normal @ normal)[:, np.newaxis]
        else:
            seen = np.cross(stress @ normal, normal)
        found[name] = [case_name(block, stage.chosen, sample) for sample in _farthest_pair(seen)]
    return found


def _farthest_pair(points: Floats) -> list[int]:
    """Of very many points, only those farthest from their middle are looked at."""
    from scipy.spatial.distance import cdist

    outer = np.argsort(-np.linalg.norm(points - points.mean(axis=0), axis=1), kind="stable")[:_MOST_CASES]
    return sorted(
        outer[list(np.unravel_index(cdist(points[outer], points[outer]).argmax(), (len(outer),) * 2))].tolist()
    )
