"""A few published materials, in MPa. Each holds only what its source gives."""

from typing import Any

from fepost.errors import InputError

_MOREL = "Morel, Palin-Luc and Froustey, Int J Fatigue 23 (2001) 317-327"
_EC3_LIMIT = 160 / 2 * (2e6 / 5e6) ** (1 / 3)
_EC3_CUT_OFF = _EC3_LIMIT * (5e6 / 1e8) ** (1 / 5)

MATERIALS: dict[str, dict[str, Any]] = {
    "25CrMo4": {
        "source": f"Mielke's tests, in {_MOREL}",
        "fatigue_limit": 361,
        "torsion_limit": 228,
        "ultimate_strength": 780,
        "yield_strength": 660,
    },
    "30NCD16": {
        "source": _MOREL,
        "fatigue_limit": 560,
        "torsion_limit": 428,
        "ultimate_strength": 1200,
        "yield_strength": 895,
        "poisson_ratio": 0.3,
    },
    # The standard gives ranges at 2e6 cycles: slope 3 up to 5e6 and 5 up to the cut-off at 1e8; in shear, 5 throughout.
    "EC3-160": {
        "source": "EN 1993-1-9, detail categories 160 and, in shear, 100: design curves for nominal stresses",
        "sn_points": [(2e6, 160 / 2), (5e6, _EC3_LIMIT), (1e8, _EC3_CUT_OFF), (1e9, _EC3_CUT_OFF)],
        "torsion_limit": 100 / 2 * (2e6 / 1e8) ** (1 / 5),
        "torsion_slope": 5,
    },
}


def built_in_keys(name: object) -> dict[str, Any]:
    for known, keys in MATERIALS.items():
        if str(name).lower() == known.lower():
            return {"name": known, **keys}
    # No nearest name is offered: it would be another material.
    raise InputError(f'there is no built-in material "{name}". Choose from: {", ".join(MATERIALS)}.')
