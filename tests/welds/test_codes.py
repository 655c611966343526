"""The codes' curves and rules, against hand values and fatpack."""

import fatpack
import numpy as np
import pytest
import rainflow
from scipy.optimize import brentq
from scipy.signal import butter, lfilter

import fepost
from fepost.welds.codes import LADDERS, normal_class, shear_class
from meshes.welded import t_joint
from tests.support.welds import assess, codes_of, cycles, impose, stress, worst

pytestmark = pytest.mark.filterwarnings("ignore::fepost.InputWarning")
IIW_KNEE = 90 * 0.2 ** (1 / 3)
EC3_LIMIT = 71 * 0.4 ** (1 / 3)
EC3_CUTOFF = EC3_LIMIT * 0.05**0.2


@pytest.mark.parametrize(
    ("keys", "stress_range", "life"),
    [
        ({"curve": "IIW-90"}, 90, 2e6),
        ({"curve": "IIW-90"}, 180, 2.5e5),
        ({"curve": "IIW-90"}, IIW_KNEE, 1e7),
        ({"curve": "IIW-90"}, 0.9 * IIW_KNEE, 1e7 / 0.9**22),
        ({"curve": "iiw fat 125"}, 320, 2e6 / 32),  # the parent metal's 160, with slope 5, is lower there
        ({"curve": "IIW-AL-36"}, 72, 2.5e5),
        ({"curve": "EC3-71"}, 71, 2e6),
        ({"curve": "EC3-71"}, 1.0001 * EC3_LIMIT, 5e6 / 1.0001**3),
        ({"curve": "EC3-71"}, 0.9999 * EC3_LIMIT, np.inf),
        ({"curve": "EC3-71", "partial_factor": 1.35, "load_factor": 1.1}, 71, 2e6 / (1.35 * 1.1) ** 3),
        ({"curve": "DNV-D"}, 100, 10**6.164),
        ({"curve": "DNV-D"}, 52.63, 1e7),
        ({"curve": "DNV-D"}, 10, 10**10.606),
        ({"curve": "DNV-D-CP"}, 100, 10**5.764),
        ({"curve": "DNV-D-CP"}, 70, 10**15.606 / 70**5),
        ({"curve": "DNV-C1"}, 100, 10**6.449),
        ({"curve": "DNV-C1", "edition": 2024}, 100, 10**6.473),
        ({"curve": "DNV-C1", "edition": 2024}, 50, 10**16.377 / 50**5),
        ({"curve": {"range": 80, "slope": 4}}, 160, 2e6 / 16),
        ({"curve": {"range": 80, "knee_cycles": 2e6, "slope_after_knee": 7}}, 40, 2e6 * 128),
        ({"curve": {"range": 80, "knee_cycles": 2e6, "slope_after_knee": np.inf}}, 79, np.inf),
        ({"curve": {"range": 80, "knee_cycles": 2e6, "cutoff_cycles": 6.4e7}}, 39.9, np.inf),
    ],
)
def test_life_at_constant_amplitude(joint, keys, stress_range, life):
    assert worst(joint, cycles(stress_range, 1000), "life", **keys) == pytest.approx(life, rel=2e-3)


@pytest.mark.parametrize(
    ("curve", "small", "life"),
    [
        ("IIW-90", IIW_KNEE / 2, 3.2e8),
        ("EC3-71", 0.9 * EC3_LIMIT, 5e6 / 0.9**5),
        ("EC3-71", 1.001 * EC3_CUTOFF, 1e8 / 1.001**5),
        ("EC3-71", 0.999 * EC3_CUTOFF, np.inf),
    ],
)
def test_small_ranges_beside_a_large_one(joint, curve, small, life):
    fat = int(curve[-2:])
    assert worst(joint, [cycles(fat, 2e5), cycles(small, 1e8)], curve=curve) == pytest.approx(0.1 + 1e8 / life)


def test_a_eurocode_detail_below_its_limit_has_no_damage(joint):
    out = assess(joint, [cycles(0.99 * EC3_LIMIT, 1e9), cycles(0.8 * EC3_LIMIT, 1e9)], curve="EC3-71")
    assert np.nanmax(out["weld"].damage) == 0 and np.nanmax(out["weld"].nesf) == pytest.approx(0.99)


def test_the_curves_against_fatpack():
    ranges = np.geomspace(5, 220, 200)
    for category in (36, 71, 125, 160):
        ours, theirs = normal_class(f"EC3-{category}", 2005).variable, fatpack.TriLinearEnduranceCurve(category)
        assert np.minimum(ours.cycles(ranges), 1e30) == pytest.approx(np.minimum(theirs.get_endurance(ranges), 1e30))
    for fat in (36, 90, 125):
        theirs = fatpack.BiLinearEnduranceCurve(fat)
        theirs.Nd = 1e7
        assert normal_class(f"IIW-{fat}", 2016).variable.cycles(ranges) == pytest.approx(theirs.get_endurance(ranges))


@pytest.mark.parametrize("edition", [2016, 2024])
def test_the_two_lines_of_each_dnv_curve_meet_at_its_knee(edition):
    for name in LADDERS[3] + LADDERS[4]:
        curve = normal_class(name, edition).variable
        assert curve.cycles(curve.segments[0].lowest) == pytest.approx(curve.knee_cycles, rel=0.01)


def test_the_curves_for_shear(joint):
    assert worst(joint, cycles(160, 1, frame=2), "life") == pytest.approx(2e6 / 32)
    assert worst(joint, cycles(50, 1, frame=2), "life", shear_curve="IIW-100") == pytest.approx(2e6 * 32)
    knee = 100 * 0.02**0.2
    assert shear_class("IIW-100").variable.cycles([knee, knee / 2]) == pytest.approx([1e8, 3.2e9])
    assert shear_class("EC3-100").variable.cycles([1.001 * knee, 0.999 * knee]) == pytest.approx(
        [1e8 / 1.001**5, np.inf]
    )


def together(normal, shear, phase=0, along=0, repeats=2e6):
    angles = np.linspace(0, 2 * np.pi, 72, endpoint=False)
    loads = np.column_stack(
        [normal * np.sin(angles), shear * np.sin(angles + np.radians(phase)), along * np.sin(angles)]
    )
    return fepost.Block(loads=loads / 2, counting="cycle", repeats=repeats)


@pytest.mark.parametrize(("phase", "comparison_value"), [(0, 1), (180, 1), (90, 0.5)])
def test_the_iiw_rule_for_normal_stress_with_shear(joint, phase, comparison_value):
    out = assess(joint, together(63, 48, phase))["weld"]
    assert np.nanmax(out.nesf) == pytest.approx(np.sqrt((0.7**2 + 0.6**2) / comparison_value))

    def excess(life):
        return 0.7**2 * (life / 2e6) ** (2 / 3) + 0.6**2 * (life / 2e6) ** (2 / 5) - comparison_value

    assert np.nanmin(out.life) == pytest.approx(brentq(excess, 1e4, 1e7))


def test_bending_and_then_torsion_are_not_proportional(joint):
    expected = np.hypot(0.7 * 2 ** (1 / 3), 0.6 * 2 ** (1 / 5)) / 0.5**0.5
    blocks = [cycles(63, 2e6), cycles(48, 2e6, frame=2)]
    assert worst(joint, blocks, "nesf") == pytest.approx(expected)
    assert worst(joint, blocks, "nesf", comparison_value=1) == pytest.approx(expected * 0.5**0.5)


def test_the_eurocode_rule(joint):
    out = assess(joint, together(63.9, 64, 90), curve="EC3-71")["weld"]
    assert np.nanmax(out.damage) == pytest.approx(0.9**3 + 0.8**5)
    assert np.nanmax(out.nesf) == pytest.approx(brentq(lambda x: (0.9 / x) ** 3 + (0.8 / x) ** 5 - 1, 0.5, 2))


@pytest.mark.parametrize(("normal", "shear", "along"), [(80, 50, 0), (20, 10, 120), (30, 60, -90)])
@pytest.mark.parametrize(("parallel", "alpha"), [(None, 0.9), ("DNV-C", 0.72)])
def test_the_effective_range_of_dnv(joint, normal, shear, along, parallel, alpha):
    principal = abs(np.linalg.eigvalsh([[normal, shear], [shear, along]])).max()
    effective = max(np.hypot(normal, 0.9 * shear), alpha * principal)
    out = assess(joint, together(normal, shear, along=along), curve="DNV-D", parallel_curve=parallel)["weld"]
    assert np.nanmax(out.stress_range) == pytest.approx(effective)
    assert np.nanmax(out.damage) == pytest.approx(2e6 * effective**3 / 10**12.164)


def test_stress_along_the_weld_has_its_own_class(joint):
    assert worst(joint, cycles(90, 2e6, frame=3), curve="IIW-36") == pytest.approx(1)
    assert worst(joint, cycles(90, 2e6, frame=3), parallel_curve="IIW-45") == pytest.approx(8)


def test_a_principal_stress_counts_within_60_degrees(joint):
    assert worst(joint, together(60, 40), "nesf", principal_stress=True) == pytest.approx(80 / 90, rel=2e-3)
    at_60 = 0.75 * 100  # of a stress along the weld
    options = {"principal_stress": True, "curve": "IIW-50"}
    assert worst(joint, cycles(100, 2e6, frame=3), "nesf", **options) == pytest.approx(at_60 / 50)


@pytest.mark.parametrize(("ratio", "factor"), [(0.6, 1), (0, 1.2), (-0.5, 1.4), (-3, 1.6)])
@pytest.mark.parametrize("counting", ["cycle", "rainflow"])
def test_a_stress_relieved_weld_gains_by_its_ratio(joint, ratio, factor, counting):
    block = cycles(180 / (1 - ratio), 2e6, ratio=ratio, counting=counting)
    assert worst(joint, block, stress_relieved=True) == pytest.approx((2 / factor) ** 3)


@pytest.mark.parametrize(
    ("keys", "exponent"),
    [({}, 0.3), ({"thickness_exponent": 0.2}, 0.2), ({"curve": "EC3-90"}, 0.2), ({"curve": "DNV-F"}, 0.25)],
)
def test_thick_plates_are_weaker(joint, keys, exponent):
    thin, thick = (worst(joint, cycles(100, 2e6), "nesf", mm_per_unit=scale, **keys) for scale in (1, 5))
    assert thick / thin == pytest.approx(2**exponent)


def test_other_units_give_the_same_and_are_caught_if_not_stated():
    deck, text = t_joint(10)
    before = deck.model().split("*ELEMENT")[0]
    deck.points /= 1000
    model = impose(deck, text.replace(before, deck.model().split("*ELEMENT")[0]), stress(xx=1e6))
    out = assess(model, cycles(45, 2e6), mm_per_unit=1000, mpa_per_unit=1e-6)
    assert np.nanmax(out["weld"].nesf) == pytest.approx(0.5) and out.verdict.passed
    assert codes_of(assess(model, cycles(45, 2e6), mpa_per_unit=1e-6)) == ["weld-thickness"]
    assert codes_of(assess(model, cycles(45, 2e6), mm_per_unit=1000, mpa_per_unit=1e-9)) == ["units"]


def test_the_allowable_damage_holds_in_every_kind_of_limit(joint):
    blocks = [cycles(90, 1e6), cycles(90, 4e5)]
    out = assess(joint, blocks)["weld"]
    assert (np.nanmax(out.damage), np.nanmax(out.nesf), np.nanmin(out.life)) == pytest.approx(
        (0.7, 1.4 ** (1 / 3), 1 / 1.4)
    )
    for limit in ({}, {"max_damage": 1}, {"min_life": 1}):
        assert not assess(joint, blocks, fepost.Check(**limit)).verdict.passed
        assert assess(joint, blocks, fepost.Check(**limit), allowable_damage=1).verdict.passed


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("residue", ["closed", "half"])
@pytest.mark.parametrize("samples", [400, 30_000])
def test_rainflow_against_an_independent_count(channels, residue, samples):
    model = impose(*t_joint(10), stress(xx=1), stress(xx=-0.5))
    loads = 60 * lfilter(*butter(2, 0.3), np.random.default_rng(1).normal(size=(samples, channels)), axis=0)
    signal = loads @ [1, -0.5][:channels]
    if residue == "closed":
        signal = np.concatenate([signal[signal.argmax() :], signal[: signal.argmax() + 1]])
    ranges, counts = np.array(rainflow.count_cycles(signal)).T
    block = fepost.Block(loads=loads, frames=[1, 2][:channels], residue=residue, repeats=1000)
    curve = fatpack.TriLinearEnduranceCurve(71)

    def damage(factor):
        return 1000 * np.sum(counts / curve.get_endurance(ranges * factor))

    out = assess(model, block, curve="EC3-71")["weld"]
    assert np.nanmax(out.damage) == pytest.approx(damage(1), rel=3e-4)
    assert damage(1 / np.nanmax(out.nesf)) == pytest.approx(1, rel=1e-3)
    assert np.nanmax(out.normal_range) == pytest.approx(np.ptp(signal))


def test_a_histogram_and_the_change_between_blocks(joint):
    histogram = fepost.Block(frames=[1], histogram={"range": [90, 180], "mean": [0, 0], "count": [1e5, 1e4]})
    assert worst(joint, histogram) == pytest.approx(0.05 + 0.04)
    blocks = [cycles(90, 10, name="up"), cycles(-90, 30, name="down")]
    out = assess(joint, blocks)["weld"]
    assert np.nanmax(out.damage) == pytest.approx((10 + 30 + 8) / 2e6)
    assert (np.nanmax(out.transition_share), *np.nanmax(out.block_share, axis=0)) == pytest.approx((8 / 48, 0.25, 0.75))
    assert worst(joint, blocks, transitions=False) == pytest.approx(40 / 2e6)


@pytest.mark.parametrize(
    ("curve", "check", "least"),
    [
        ("IIW-36", None, "IIW-80"),
        ("IIW-125", fepost.Check(min_safety_factor=1.3), "IIW-100"),
        ("EC3-36", fepost.Check(max_damage=0.5), "EC3-100"),
        ("DNV-D", None, "DNV-E"),
        ("IIW-AL-12", None, "none"),
    ],
)
def test_the_least_class_that_would_pass(joint, curve, check, least):
    assert assess(joint, cycles(75, 2e6), check, curve=curve).welds["weld"].lines[0].least_class == least


def test_standstills_do_not_make_a_history_proportional(joint):
    turn = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    normal, shear = 40 * np.cos(turn), 30 * np.sin(turn)

    def nesf(standstill):
        rests = np.repeat([-40.0, 40.0], standstill)
        loads = {"n": np.concatenate([normal, rests]), "s": np.concatenate([shear, 0 * rests])}
        return worst(joint, fepost.Block(loads=loads, channels={"n": 1, "s": 2}, repeats=1e5), "nesf")

    assert nesf(2000) == pytest.approx(nesf(1))
