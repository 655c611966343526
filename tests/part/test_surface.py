"""A treatment of the surface, and the FKM guideline's support factor."""

from dataclasses import replace

import numpy as np
import pytest

import fepost
from tests.support.boxes import box, written
from tests.support.bricks import assessed, bricks
from tests.support.cycles import STEEL
from tests.support.places import MESHES
from tests.support.strain import SAE_1045, axial

SOFT = fepost.Material(fatigue_limit=180, torsion_limit=104, ultimate_strength=400)


@pytest.mark.parametrize(("repeats", "power"), [(1e3, 0), (1e4, 1 / 3), (1e6, 1), (1e8, 1)])
def test_a_treatment_acts_in_full_from_the_knee_on_and_not_at_1000_cycles(repeats, power):
    material = replace(STEEL, ultimate_strength=None)
    plain, treated = (
        fepost.evaluate(axial([300, -300]), own, repeats=repeats).nesf
        for own in (material, replace(material, treatment_factor=1.25))
    )
    assert plain / treated == pytest.approx(1.25**power, rel=1e-4)


def test_a_region_has_its_own_roughness_or_treatment(tmp_path):
    regions = [fepost.Region(sets="B2", roughness=100), fepost.Region(sets="B3", treatment_factor=1.25)]
    keys = bricks(tmp_path, [axial([200, -200])] * 3) | {"material": replace(STEEL, group="steel")}
    expected = 0.5 / np.array([1, 1 - 0.22 * 2 * np.log10(4.5), 1.25])
    assert assessed(**keys, regions=regions)["findley"].nesf[::8] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("material", "factor"), [(STEEL, 20), (STEEL, 2.5), (SAE_1045, 1.9)])
def test_a_treatment_that_would_turn_the_curve_over_is_refused(material, factor):
    with pytest.raises(fepost.InputError, match="treatment_factor"):
        replace(material, treatment_factor=factor)


def supported(path, material, **keys):
    analyses = [fepost.Analysis("max-principal", name="fkm", averaging={"kind": "fkm", **keys})]
    return assessed(results=path, material=material, blocks=[fepost.Block(ratio=-1)], analyses=analyses)


@pytest.mark.parametrize(
    ("group", "factors"),
    [
        ("steel", [1.0355, 1.159, 1.3781]),
        ("stainless-steel", [1.0429, 1.1918, 1.4561]),
        ("cast-steel", [1.0561, 1.2509, 1.5967]),
        ("nodular-iron", [1.1057, 1.4726, 2.124]),
        ("grey-iron", [1.133, 1.595, 2.4151]),
    ],
)
def test_the_support_in_bending_against_pylife(tmp_path, group, factors):
    """A beam that is 2 high has the gradient 1. In these units, that is 0.05, 0.5 and 8 per mm."""
    path = written(tmp_path / "a.vtu", box((2, 2, 2), (2, 4, 2)), lambda x, y, z: 180 * (y - 1))
    for unit, factor in zip((20, 2, 0.125), factors, strict=True):
        found = supported(path, replace(SOFT, group=group), mm_per_unit=unit)
        top, inside = ((found.points == place).all(axis=1) for place in ([1, 2, 1], [1, 1.5, 1]))
        assert found["fkm"].nesf[top] == pytest.approx(1 / factor, rel=4e-3) and np.isnan(found["fkm"].nesf[inside])
        assert found["fkm"].relative_gradient[top] == pytest.approx(1, rel=0.02) and not len(found.unevaluated["fkm"])


def test_the_gradient_at_a_hole_is_kirschs():
    """It is 7/3 over the radius, which is 1."""
    found = supported(MESHES / "plate_hole.frd.gz", replace(SOFT, group="steel"))
    worst = found.hot_spots["fkm"][0]
    assert found["fkm"].relative_gradient[worst] == pytest.approx(7 / 3, rel=0.1)
    assert found["fkm"].support_factor[worst] == pytest.approx(
        1 + (7 / 3) ** 0.25 * 10 ** -(0.5 + 400 / 2700), rel=0.01
    )


@pytest.mark.parametrize(
    ("material", "keys", "message"),
    [
        (SOFT, {"mm_per_unit": 1}, "the material's group"),
        (replace(SOFT, group="steel"), {}, "mm_per_unit = 1000"),
        (replace(SOFT, group="steel"), {"radius": 1}, "has no radius"),
    ],
)
def test_refusals(tmp_path, material, keys, message):
    with pytest.raises(fepost.InputError, match=message):
        supported(written(tmp_path / "a.vtu", box((2, 2, 2), (1, 1, 1)), lambda *_: 100), material, **keys)
