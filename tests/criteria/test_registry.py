import pytest

import fepost
from fepost.criteria.registry import CRITERIA
from tests.support.cycles import STEEL, sinusoid

CYCLE = sinusoid(xx=300)


@pytest.mark.parametrize(
    ("criterion", "options", "message"),
    [
        ("findly", {}, 'Did you mean "findley"'),
        ("Dang_Van", {}, 'Did you mean "dang-van"'),
        ("max-principal", {"meanstress": "swt"}, 'Did you mean "mean_stress"'),
        ("max-principal", {"mean_stress": "morrow"}, "none, goodman, gerber, swt"),
        ("findley", {"mean_stress": "swt"}, 'unknown option of findley "mean_stress"'),
        ("findley", {"rule": "minor"}, 'Did you mean "miner"'),
    ],
)
def test_an_unknown_name_is_refused_with_the_nearest_known_one(criterion, options, message):
    with pytest.raises(fepost.InputError, match=message):
        fepost.evaluate(CYCLE, STEEL, criterion, **options)


def test_a_criterion_asks_only_for_the_values_that_it_needs():
    material = fepost.Material(fatigue_limit=400)
    assert fepost.evaluate(CYCLE, material, "max-principal").nesf == pytest.approx(0.75)
    with pytest.raises(fepost.InputError, match="mcdiarmid needs torsion_limit and ultimate_strength"):
        fepost.evaluate(CYCLE, material, "mcdiarmid")


def test_findley_is_refused_where_its_constants_do_not_exist():
    with pytest.raises(fepost.InputError, match="exist only below 1"):
        fepost.evaluate(CYCLE, fepost.Material(fatigue_limit=400, torsion_limit=400))


@pytest.mark.parametrize(("criterion", "torsion"), [("findley", 180), ("papadopoulos", 235), ("papadopoulos", 330)])
def test_a_material_outside_the_range_is_evaluated_with_a_warning(criterion, torsion):
    with pytest.warns(fepost.InputWarning, match=f"{criterion} is meant for"):
        assert fepost.evaluate(CYCLE, fepost.Material(fatigue_limit=400, torsion_limit=torsion), criterion).nesf > 0.7


def test_the_help_names_every_criterion(fepost_command, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "1000")
    with pytest.raises(SystemExit):
        fepost_command("run", "--help")
    text = capsys.readouterr().out
    assert [name for name in CRITERIA if name not in text] == []
