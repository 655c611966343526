"""Smith, Watson and Topper's criterion, for cracks that grow across the normal strain."""

from typing import Any

from fepost.criteria.strain_criterion import StrainCriterion
from fepost.material.strain_life import AtLife
from fepost.planes.true_stress import StrainPlane


def smith_watson_topper(plane: StrainPlane, life: AtLife) -> Any:
    """σn,max·εn,a = σa·εa. Smith, Watson and Topper (1970), on a plane as Socie (1987) has it."""
    return plane.normal_max * plane.normal_strain_amplitude / (life.stress_amplitude * life.strain_amplitude)


CRITERION = StrainCriterion(formula=smith_watson_topper, counts_normal_stress=True)
