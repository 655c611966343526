import math

import pytest

import fepost


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"fatigue_limit": -400}, "fatigue_limit must be greater than 0"),
        ({"torsion_limit": 0}, "torsion_limit must be greater than 0"),
        ({"fatigue_limit": math.nan}, "finite"),
        ({"knee_cycles": math.inf}, "finite"),
        ({"fatigue_limit": "400 MPa"}, "without quotes or units"),
        ({"fatigue_limit": True}, "must be a number"),
        ({"fatigue_limt": 400}, 'Did you mean "fatigue_limit"'),
        ({"knee_cycles": 10**400}, "finite"),
        ({"slope": -0.12}, "Basquin"),
        ({"slope_after_knee": 0}, "at least 1"),
        ({"poisson_ratio": 0.6}, "at most 0.5"),
        ({"surface_factor": 0}, "greater than 0"),
        ({"fatigue_limit": 400, "ultimate_strength": 350}, "above ultimate_strength"),
        ({"yield_strength": 950, "ultimate_strength": 900}, "above ultimate_strength"),
    ],
)
def test_an_impossible_value_is_refused_by_name(values, message):
    with pytest.raises(fepost.InputError, match=message):
        fepost.Material(**values)
