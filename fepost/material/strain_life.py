"""The strain-life curve of Basquin, Coffin and Manson, and what goes with it."""

import math
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError
from fepost.material.curve import Value
from fepost.material.cyclic_curve import CyclicCurve, ramberg_osgood, through_cyclic_points
from fepost.material.material import Material, log_life_lost
from fepost.material.strain_keys import IN_TENSION, IN_TORSION
from fepost.material.surface import USUAL_KNEE, fading, knee_factor
from fepost.notices import Notice, void_if

USUAL_POISSON_RATIO = 0.3
_CONTRADICTS, _CONTRADICTS_GROSSLY = 1.15, 1.6
_MOST_OVER_ELASTIC, _MOST_STRAIN = 60.0, 0.03


class AtLife(NamedTuple):
    """The fully reversed uniaxial test that lasts some life, as a criterion sees it."""

    strain_amplitude: Value
    elastic_strain: Value
    plastic_strain: Value
    stress_amplitude: Value
    shear_strain_amplitude: Value
    """The engineering shear strain in the torsion test. Without a curve of its own, it follows from tension."""
    youngs_modulus: float
    poisson_ratio: float
    yield_strength: float
    """The stated one, or else that of the cyclic curve."""
    fatigue_strength_coefficient: float
    has_torsion_curve: bool


def has_strain_life(material: Material) -> bool:
    return material.fatigue_strength_coefficient is not None


def poisson_ratio(material: Material) -> float:
    return USUAL_POISSON_RATIO if material.poisson_ratio is None else material.poisson_ratio


def shear_modulus(material: Material) -> float:
    return (material.youngs_modulus or math.nan) / (2 + 2 * poisson_ratio(material))


def cyclic_curve(material: Material) -> CyclicCurve:
    """Give the stated cyclic curve, or else the one that the strain-life curve implies."""
    modulus = material.youngs_modulus
    if modulus and material.cyclic_points:
        return through_cyclic_points(modulus, material.cyclic_points)
    if modulus and material.cyclic_strength_coefficient and material.cyclic_hardening_exponent:
        return ramberg_osgood(modulus, material.cyclic_strength_coefficient, material.cyclic_hardening_exponent)
    if not (modulus and has_strain_life(material)):
        raise InputError(
            "the material has no cyclic curve. Add youngs_modulus, with cyclic_strength_coefficient and "
            "cyclic_hardening_exponent, or with cyclic_points."
        )
    strength, b, ductility, c = (getattr(material, key) for key in IN_TENSION)
    return ramberg_osgood(modulus, strength / ductility ** (b / c), b / c)


def at_life(material: Material, log_cycles: Value) -> AtLife:
    """Read the curves at a life. The surface lowers their elastic part, and scatter shortens every life alike."""
    modulus, nu = material.youngs_modulus or math.nan, poisson_ratio(material)
    log_reversals = log_cycles + math.log(2) + log_life_lost(material)
    rough = knee_factor(material) ** fading(log_cycles, material.knee_cycles or USUAL_KNEE)

    def stress_and_plastic_strain(keys: tuple[str, ...]) -> tuple[Floats, Floats]:
        strength, b, ductility, c = (getattr(material, key) for key in keys)
        stress = material.surface_factor * rough * strength * np.exp(b * log_reversals)
        return stress, ductility * np.exp(c * log_reversals)

    stress, plastic = stress_and_plastic_strain(IN_TENSION)
    shear = (1 + nu) * stress / modulus + 1.5 * plastic
    if material.shear_strength_coefficient is not None:
        shear_stress, plastic_shear = stress_and_plastic_strain(IN_TORSION)
        shear = shear_stress / shear_modulus(material) + plastic_shear
    return AtLife(
        strain_amplitude=stress / modulus + plastic,
        elastic_strain=stress / modulus,
        plastic_strain=plastic,
        stress_amplitude=stress,
        shear_strain_amplitude=shear,
        youngs_modulus=modulus,
        poisson_ratio=nu,
        yield_strength=material.yield_strength or cyclic_curve(material).yield_stress,
        fatigue_strength_coefficient=material.fatigue_strength_coefficient or math.nan,
        has_torsion_curve=material.shear_strength_coefficient is not None,
    )


def contradicting_curves(material: Material) -> list[Notice]:
    """Hold the cyclic curve against the strain-life curve, where the plastic strain is from 0.05% to 1%."""
    strength, b, ductility, c = (getattr(material, key) for key in IN_TENSION)
    plastic = np.geomspace(5e-4, 1e-2, 7)
    by_life, by_curve = (
        strength * (plastic / ductility) ** (b / c),
        cyclic_curve(material).stress_at_plastic_strain(plastic),
    )
    worst = int(np.abs(np.log(by_curve / by_life)).argmax())
    ratio = max(by_curve[worst] / by_life[worst], by_life[worst] / by_curve[worst])
    if ratio <= _CONTRADICTS:
        return []
    text = (
        f"the material's two curves contradict each other: at a plastic strain of {plastic[worst]:.2%}, the cyclic "
        f"curve has a stress of {by_curve[worst]:.4g} and the strain-life curve {by_life[worst]:.4g}. "
        "Take both from the same tests, and the cyclic curve rather than the static one."
    )
    return [void_if(ratio > _CONTRADICTS_GROSSLY, "curves-contradict", text)]


def check_strain_unit(material: Material, greatest_stress: float, greatest_strain: float) -> None:
    """Refuse strains that cannot go with their stresses, as those in percent cannot."""
    elastic = greatest_stress / (material.youngs_modulus or math.nan)
    if greatest_strain > _MOST_OVER_ELASTIC * elastic and greatest_strain > _MOST_STRAIN:
        raise InputError(
            f"the strain reaches {greatest_strain:.3g} at a stress of {greatest_stress:.4g}, as if it were in percent "
            "or microstrain. Give plain strains, 0.01 for 1%, and stresses in the unit of youngs_modulus."
        )
    if not elastic / 3 <= greatest_strain <= 10 * _MOST_OVER_ELASTIC * elastic:
        raise InputError(
            f"a strain of {greatest_strain:.3g} does not fit a stress of {greatest_stress:.4g} and youngs_modulus = "
            f"{material.youngs_modulus:g}. Give both in the same unit."
        )
