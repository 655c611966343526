"""The notch rules in one dimension: the elastic stress L that goes with each true stress on the cyclic curve."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fepost.arrays import Bools, Floats
from fepost.errors import InputError, number, one_of
from fepost.jit.kernel import inlined, kernel
from fepost.material.cyclic_curve import CyclicCurve

NEUBER, EXTENDED_NEUBER, NO_CORRECTION = "neuber", "extended-neuber", "none"
PIECES = 48

_ELASTIC = 5e-4
"""Up to this share of the elastic strain, plastic strain is left out."""
_FINE_UP_TO, _LAST = 0.03, 1.0
"""The pieces grow longer above the first strain, and the last one goes on above the second."""

NotchRule = Callable[[CyclicCurve, Floats], Floats]


def neuber(curve: CyclicCurve, stress: Floats) -> Floats:
    """σ·ε = L²/E. Neuber (1961)."""
    return np.asarray(np.sqrt(curve.youngs_modulus * stress * curve.strain(stress)))


def glinka(curve: CyclicCurve, stress: Floats) -> Floats:
    """The strain energy is the elastic solution's: ∫σ dε = L²/2E. Molski and Glinka (1981)."""
    plastic_work = np.cumsum(np.diff(curve.plastic_strain(stress)) * (stress[1:] + stress[:-1]) / 2)
    return np.asarray(np.sqrt(stress**2 + 2 * curve.youngs_modulus * np.append(0.0, plastic_work)))


def extended_neuber(limit_load_factor: float) -> NotchRule:
    """σ·ε = L·Kp·ε(L/Kp), in which the nominal stress L/Kp yields too. Seeger and Heuler (1980)."""

    def rule(curve: CyclicCurve, stress: Floats) -> Floats:
        # Both sides are Neuber's product: that of σ is Kp² times that of the nominal stress.
        plain = neuber(curve, stress)
        nominal = np.interp(plain / limit_load_factor, np.append(0.0, plain), np.append(0.0, stress))
        return np.asarray(limit_load_factor * nominal)

    return rule


def under_strain_control(shear_modulus: float) -> NotchRule:
    """A smooth specimen has no notch: L is the stress that its deviatoric strain would give if it were elastic."""
    return lambda curve, stress: stress + 3 * shear_modulus * curve.plastic_strain(stress)


def notch_rule(correction: object, limit_load_factor: object = None) -> NotchRule:
    one_of("correction", correction, (NEUBER, "glinka", EXTENDED_NEUBER))
    if correction != EXTENDED_NEUBER:
        if limit_load_factor is not None:
            raise InputError(f'limit_load_factor belongs to correction = "{EXTENDED_NEUBER}". Add that.')
        return neuber if correction == NEUBER else glinka
    if limit_load_factor is None or number("limit_load_factor", limit_load_factor) < 1:
        raise InputError(
            f"{EXTENDED_NEUBER} needs a limit_load_factor of at least 1: the load at which the whole section "
            "yields, over that at which the notch starts to."
        )
    return extended_neuber(number("limit_load_factor", limit_load_factor))


class Pieces(NamedTuple):
    """The true stress and the plastic strain as straight pieces over L, after the elastic one."""

    kinks: Floats
    """(PIECES,): the L at which each piece starts."""
    on_stress: Floats
    on_plastic_strain: Floats
    """These two are the changes of slope at the kinks."""


def pieces_of(curve: CyclicCurve, rule: NotchRule) -> Pieces:
    stress = _stresses(curve)
    elastic, plastic = rule(curve, stress), curve.plastic_strain(stress)
    elastic[0], plastic[0] = stress[0], 0.0
    chosen = np.zeros(len(stress), bool)
    _choose_kinks(elastic, stress, stress / curve.youngs_modulus + plastic, np.empty(len(stress)), chosen)
    on_stress, on_strain = (np.diff(own[chosen]) / np.diff(elastic[chosen]) for own in (stress, plastic))
    return Pieces(elastic[chosen][:-1], np.diff(on_stress, prepend=1.0), np.diff(on_strain, prepend=0.0))


@inlined
def _fill_errors(elastic: Floats, stress: Floats, strain: Floats, start: int, end: int, errors: Floats) -> None:
    """Find how far one straight piece is from the rule, at each point between its ends."""
    for k in range(start + 1, end):
        share = (elastic[k] - elastic[start]) / (elastic[end] - elastic[start])
        in_stress = (stress[start] + share * (stress[end] - stress[start])) / stress[k] - 1
        in_strain = (strain[start] + share * (strain[end] - strain[start])) / strain[k] - 1
        errors[k] = max(abs(in_stress), abs(in_strain)) * min(_FINE_UP_TO / strain[k], 1.0)


@kernel
def _choose_kinks(elastic: Floats, stress: Floats, strain: Floats, errors: Floats, chosen: Bools) -> None:
    """Put each further kink where the pieces so far are farthest from the rule. `errors` is scratch."""
    chosen[0] = chosen[-1] = True
    _fill_errors(elastic, stress, strain, 0, len(chosen) - 1, errors)
    for _ in range(PIECES - 1):
        kink, greatest = 0, -1.0
        for k in range(len(chosen)):
            if not chosen[k] and errors[k] > greatest:
                kink, greatest = k, errors[k]
        start = end = kink
        while not chosen[start]:
            start -= 1
        while not chosen[end]:
            end += 1
        chosen[kink] = True
        _fill_errors(elastic, stress, strain, start, kink, errors)
        _fill_errors(elastic, stress, strain, kink, end, errors)


def _stresses(curve: CyclicCurve) -> Floats:
    """Give many true stresses from where the material yields, with the corners of a table among them."""
    stress = curve.stress_at_plastic_strain(np.geomspace(1e-9, _LAST, 4000))
    if curve.plastic_strains[0] == 0:
        start = curve.stresses[0]
    else:
        start = stress[(curve.plastic_strain(stress) > _ELASTIC * stress / curve.youngs_modulus).argmax()]
    stress = np.sort(np.concatenate([stress, curve.stresses]))
    stress = stress[stress >= start]
    return np.asarray(stress[np.diff(np.log(stress), prepend=-np.inf) > 1e-9])
