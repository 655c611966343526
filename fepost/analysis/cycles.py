"""The cycles that were counted at each hot spot."""

from typing import NamedTuple

import numpy as np

from fepost.analysis.explain import counted_cycles, site_chunk, worst_site
from fepost.analysis.findings import Findings
from fepost.arrays import Floats
from fepost.material.material import Material


class SpotCycles(NamedTuple):
    counted: str
    """The stress or the strain that is counted, such as "shear stress"."""
    blocks: list[Floats]
    """Each block's cycles, as rows of amplitude, number over all repeats, and mean."""
    transition: Floats
    """The same for the change from block to block."""
    governing: int
    """The place of the block that does the most damage."""
    material: Material
    """The material as it is at that node."""

    @property
    def greatest(self) -> Floats:
        """The row of the governing block's greatest cycle."""
        own = self.blocks[self.governing]
        own = own[own[:, 1] > 0]
        return np.asarray(own[own[:, 0].argmax()]) if len(own) else np.zeros(3)


def hot_spot_cycles(findings: Findings, analysis: str) -> list[SpotCycles]:
    found = []
    for node in findings.analyses[analysis].hot_spots:
        problem, site, values = worst_site(findings, analysis, int(node))
        normal = np.array(values.get("plane_normal", np.full(3, np.nan)))
        normal = np.array([0, 0, 1.0]) if np.isnan(normal).any() else normal
        counted, blocks, transition = counted_cycles(
            problem, site_chunk(problem, site), normal, len(findings.programme)
        )
        shares = values.get("block_share")
        if shares is None or not np.any(shares > 0):
            shares = np.array([own[:, 0].max(initial=0) for own in blocks])
        found.append(SpotCycles(counted, blocks, transition, int(np.argmax(shares)), problem.methods[0].material))
    return found
