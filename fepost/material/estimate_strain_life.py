"""Strain-life constants guessed from the ultimate strength, in MPa."""

from collections.abc import Mapping
from typing import Any

from fepost.errors import InputError, one_of, positive
from fepost.material.strain_keys import IN_TENSION, RAMBERG_OSGOOD

_MODULI = {"steel": 206000.0, "aluminium": 70000.0, "titanium": 110000.0}
_UNIFORM, _MEDIANS = "uniform-material-law", "medians"


def estimated_strain_keys(ultimate: float, kind: str, method: object, given: Mapping[str, Any]) -> dict[str, Any]:
    """Estimate the curves that are not given. For cast and stainless metals there is no estimate."""
    if method is not None:
        one_of("strain_life", method, (_UNIFORM, _MEDIANS))
    if kind not in _MODULI or (method, kind) == (_MEDIANS, "titanium"):
        if method is not None:
            raise InputError(f'strain_life = "{method}" has no constants for {kind}. Give those of tests.')
        return {}
    if any(key in given for key in IN_TENSION):
        return {}
    modulus = positive("youngs_modulus", given.get("youngs_modulus", _MODULI[kind]))
    if not 0.5 < modulus / _MODULI[kind] < 2:
        raise InputError(
            f"an estimate for {kind} needs youngs_modulus in MPa, about {_MODULI[kind]:g}, not {modulus:g}."
        )
    life, cyclic = _medians(ultimate, kind) if method == _MEDIANS else _uniform_material_law(ultimate, kind, modulus)
    keys = {"youngs_modulus": modulus, **dict(zip(IN_TENSION, life, strict=True))}
    if any(key in given for key in (*RAMBERG_OSGOOD, "cyclic_points")):
        return keys
    return keys | dict(zip(RAMBERG_OSGOOD, cyclic, strict=True))


def _uniform_material_law(ultimate: float, kind: str, modulus: float) -> tuple[tuple[float, ...], tuple[float, float]]:
    """Give σf′, b, εf′ and c, and then K′ and n′. Bäumel and Seeger (1990)."""
    if kind == "steel":
        return (1.5 * ultimate, -0.087, 0.59 * min(1, 1.375 - 125 * ultimate / modulus), -0.58), (1.65 * ultimate, 0.15)
    return (1.67 * ultimate, -0.095, 0.35, -0.69), (1.61 * ultimate, 0.11)


def _medians(ultimate: float, kind: str) -> tuple[tuple[float, ...], tuple[float, float]]:
    """Give the same from the medians of Meggiolaro and Castro (2004).

    K′ meets their curve at 0.2% of plastic strain.
    """
    factor, b, ductility, c, n = (1.5, -0.09, 0.45, -0.59, 0.15) if kind == "steel" else (1.9, -0.11, 0.28, -0.66, 0.09)
    return (factor * ultimate, b, ductility, c), (factor * ultimate * (0.002 / ductility) ** (b / c) / 0.002**n, n)
