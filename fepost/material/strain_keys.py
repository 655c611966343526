"""The keys of a material for strain-life, and the refusal of values that no material has."""

from collections.abc import Mapping
from typing import Any

from fepost.errors import InputError, number, positive
from fepost.material.cyclic_curve import through_cyclic_points

IN_TENSION = (
    "fatigue_strength_coefficient",
    "fatigue_strength_exponent",
    "fatigue_ductility_coefficient",
    "fatigue_ductility_exponent",
)
IN_TORSION = tuple(key.replace("fatigue", "shear") for key in IN_TENSION)
RAMBERG_OSGOOD = ("cyclic_strength_coefficient", "cyclic_hardening_exponent")
STRAIN_LIFE = ("youngs_modulus", *IN_TENSION)
"""What every strain-life criterion needs."""

_MOST_PLASTIC_STRAIN = 0.08
"""No metal bears this amplitude for 1000 cycles. In shear, twice as much is allowed for."""
_STIFFNESS = (5, 5000)
"""The range of E over a strength coefficient. Metals lie between 30 and 700."""


def check_strain_keys(keys: Mapping[str, Any]) -> None:
    for group in (IN_TENSION, IN_TORSION, RAMBERG_OSGOOD):
        missing = [key for key in group if keys[key] is None]
        if 0 < len(missing) < len(group):
            stated = next(key for key in group if key not in missing)
            raise InputError(f"{stated} needs {' and '.join(missing)} beside it. Add that to the material.")
    stated_keys = [key for key in (*IN_TENSION, *IN_TORSION, *RAMBERG_OSGOOD, "cyclic_points") if keys[key] is not None]
    if stated_keys and keys["youngs_modulus"] is None:
        raise InputError(f"{stated_keys[0]} needs youngs_modulus. Add it, in the unit of the stresses.")
    if keys["youngs_modulus"] is not None:
        positive("youngs_modulus", keys["youngs_modulus"])
    for group, most in ((IN_TENSION, _MOST_PLASTIC_STRAIN), (IN_TORSION, 2 * _MOST_PLASTIC_STRAIN)):
        if keys[group[0]] is not None:
            _check_life_curve(keys, group, most)
    _check_cyclic_curve(keys)
    hardening = keys["nonproportional_hardening"]
    if hardening is not None and not 0 <= number("nonproportional_hardening", hardening) <= 2:
        raise InputError(f"nonproportional_hardening must lie from 0 to 2, not {hardening:g}. For 30%, write 0.3.")


def _check_life_curve(keys: Mapping[str, Any], names: tuple[str, ...], most_plastic_strain: float) -> None:
    _check_against_modulus(keys, names[0])
    ductility, b, c = (
        positive(names[2], keys[names[2]]),
        number(names[1], keys[names[1]]),
        number(names[3], keys[names[3]]),
    )
    for name, value, lowest, usual in ((names[1], b, -0.5, "-0.09"), (names[3], c, -2.0, "-0.6")):
        if not lowest <= value <= -0.01:
            raise InputError(
                f"{name} must lie from {lowest:g} to -0.01, not {value:g}. "
                f"It is the exponent on the reversals, which is negative and usually about {usual}."
            )
    if c >= b:
        raise InputError(f"{names[3]} = {c:g} must be below {names[1]} = {b:g}. Are the two swapped?")
    if ductility * 2000**c > most_plastic_strain:
        raise InputError(
            f"{names[2]} = {ductility:g} gives a plastic strain of {ductility * 2000**c:.0%} at 1000 cycles. "
            f"It is a plain strain: for {ductility:g}%, write {ductility / 100:g}."
        )


def _check_cyclic_curve(keys: Mapping[str, Any]) -> None:
    coefficient, exponent = RAMBERG_OSGOOD
    if keys[coefficient] is not None:
        if keys["cyclic_points"] is not None:
            raise InputError(f"cyclic_points and {coefficient} exclude each other. Keep one.")
        _check_against_modulus(keys, coefficient)
        if not 0.005 <= number(exponent, keys[exponent]) < 1:
            raise InputError(
                f"{exponent} must lie from 0.005 to under 1, not {keys[exponent]:g}. It is n in stress = K·strain^n, "
                "usually 0.1 to 0.2. Some books give its inverse."
            )
    if keys["cyclic_points"] is not None:
        through_cyclic_points(keys["youngs_modulus"], keys["cyclic_points"])


def _check_against_modulus(keys: Mapping[str, Any], name: str) -> None:
    modulus = keys["youngs_modulus"]
    if not _STIFFNESS[0] <= modulus / positive(name, keys[name]) <= _STIFFNESS[1]:
        raise InputError(
            f"youngs_modulus = {modulus:g} does not fit {name} = {keys[name]:g}. "
            "Give both in the unit of the stresses: 206 GPa is 206000 MPa."
        )
