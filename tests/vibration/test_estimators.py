"""The estimators against closed forms, FLife's lives and a dense search over planes."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize
from scipy.spatial.transform import Rotation

import fepost
from tests.support.cycles import LIMITS, STEEL
from tests.support.vibration import (
    NARROW,
    REFERENCE,
    TWO_PEAKS,
    UNIAXIAL,
    dirlik,
    narrow_band_damage,
    one_mode,
    resolved_moments,
    resolvers,
    run_arm,
    shaken_arm,
)

STRAIGHT = fepost.Material(**LIMITS, knee_cycles=1e6, slope=8, slope_after_knee=8)
OF_FLIFE = fepost.Material(fatigue_limit=1e7**0.2, knee_cycles=1e7, slope=5, slope_after_knee=5)


def estimate(block, material=STEEL, criterion="max-principal", **options):
    return fepost.evaluate(block, material, criterion, **{"verify": False} | options)


@pytest.mark.parametrize("estimator", ["narrow-band", "dirlik", "tovo-benasciutti"])
def test_the_shaker_arm(estimator):
    out = run_arm(shaken_arm(), estimator=estimator)
    found = dict(zip(out.node_ids, out["a"].nesf, strict=True))
    for case in REFERENCE["cases"]:
        assert found[case["node_id"]] == pytest.approx(case["nesf"][estimator], rel=1e-3)
    assert out.life_unit == "hours" and out["a"].life == pytest.approx(1 / out["a"].damage)
    assert out["a"].mode_share.sum(axis=1) == pytest.approx(1)


@pytest.mark.parametrize(
    ("estimator", "seconds"),
    [("narrow-band", 313109), ("dirlik", 667100), ("tovo-benasciutti", 643936), ("zhao-baker", 372074)],
)
def test_the_lives_that_flife_gives(estimator, seconds):
    out = estimate(fepost.Block(UNIAXIAL, psd=TWO_PEAKS, duration=60), OF_FLIFE, estimator=estimator)
    assert 3600 * out.life == pytest.approx(seconds, rel=1e-4)


def test_steinberg_s_three_bands():
    out = estimate(fepost.Block(UNIAXIAL, psd=NARROW, scale=10, duration=60), estimator="steinberg")
    bands = 0.683 * 0.5**15 + 0.271 + 0.0433 * 1.5**8
    assert out.damage == pytest.approx(6000 * bands / 1e6, rel=1e-4)


@pytest.mark.filterwarnings("ignore:the modes end")
def test_one_mode_under_white_noise_has_miles_s_rms():
    out = estimate(one_mode(psd=[[0, 3], [20000, 3]], damping=0.01, duration=1))
    assert out.rms_stress == pytest.approx(math.sqrt(math.pi / 2 * 100 * 50 * 3), rel=1e-4)
    assert out.crossing_rate == pytest.approx(100, rel=1e-3) and out.mode_share == pytest.approx([1])


@pytest.mark.parametrize("after", [8, 15, math.inf])
@pytest.mark.parametrize("rms", [70, 130, 500])
@pytest.mark.parametrize("estimator", ["narrow-band", "dirlik", "tovo-benasciutti", "zhao-baker"])
def test_a_knee_splits_the_gamma_function(estimator, rms, after):
    material = fepost.Material(fatigue_limit=400, knee_cycles=1e6, slope=8, slope_after_knee=after)
    out = estimate(fepost.Block(UNIAXIAL, psd=NARROW, scale=rms / 20, duration=1e4), material, estimator=estimator)
    assert out.damage == pytest.approx(narrow_band_damage(rms, 1e6, 400, 1e6, 8, after), rel=1e-3)
    breaking = optimize.brentq(lambda own: narrow_band_damage(own, 1e6, 400, 1e6, 8, after) - 1, 50, 1000)
    assert out.nesf == pytest.approx(rms / breaking, rel=1e-4)


@pytest.mark.parametrize("criterion", ["findley", "matake", "macha", "dang-van", "crossland", "kakuno-kawada"])
@pytest.mark.parametrize("stress", [[400, 0, 0, 0, 0, 0], [0, 0, 0, 260, 0, 0]])
def test_criteria_give_tension_and_torsion_back(criterion, stress):
    out = estimate(fepost.Block([stress], psd=NARROW, scale=0.02, duration=100), STEEL, criterion)
    assert out.damage == pytest.approx(narrow_band_damage(160, 1e4, 400, 1e6, 8, 15), rel=2e-3)


def test_a_static_mean_under_goodman_s_line_and_findley():
    block = fepost.Block(UNIAXIAL, psd=NARROW, scale=6, static=[300, 0, 0, 0, 0, 0], duration=100)
    found = estimate(block, mean_stress="goodman", estimator="narrow-band")
    assert found.damage == pytest.approx(narrow_band_damage(120 / (1 - 300 / 900), 1e4, 400, 1e6, 8, 15), rel=1e-3)
    held = estimate(block, mean_stress="goodman", estimator="narrow-band", hold_static=True)
    breaking = optimize.brentq(lambda own: narrow_band_damage(own, 1e4, 400, 1e6, 8, 15) - 1, 50, 1000)
    assert held.nesf == pytest.approx(180 / breaking, rel=1e-3)

    k, f = 0.3 / math.sqrt(0.91), 260 / math.sqrt(0.91)

    def on_plane(angle):
        def damage(x):
            level = (x * math.sin(2 * angle) / 2 + k * (x + 300) * math.cos(angle) ** 2) / f
            return x / 120**2 * math.exp(-(x**2) / 2 / 120**2) * level**8

        return integrate.quad(damage, 0, 1500)[0] * 1e4 / 1e6

    exact = max(map(on_plane, np.radians(np.arange(20, 45, 0.25))))
    assert estimate(block, STRAIGHT, "findley").damage == pytest.approx(exact, rel=5e-3)


@pytest.mark.parametrize("criterion", ["max-principal", "findley", "sines"])
def test_random_modes_in_three_blocks_against_a_dense_search(criterion):
    rng = np.random.default_rng(5)
    natural, stress, factors = np.array([60, 95, 210, 340.0]), rng.normal(size=(12, 4, 6)), rng.normal(size=(4, 3))
    stress *= 2e5 * natural[:, None] ** 1.5 / 100
    lines = np.linspace(20, 300, 6000)
    omega, own = 2 * np.pi * natural, 2 * np.pi * lines[:, None]
    axes = Rotation.random(150_000, rng).as_matrix()
    weights = resolvers(axes[:, 0], axes[:, 0]) / 400
    if criterion == "findley":
        weights = (resolvers(axes[:, 0], axes[:, 1]) * math.sqrt(0.91) + 0.3 * 400 * weights) / 260
    expected = np.zeros((len(stress), len(weights)))
    for gamma in factors.T:
        transfer = gamma / (omega**2 - own**2 + 2j * 0.03 * omega * own)
        for node, modal in enumerate(stress):
            if criterion == "sines":
                mises = np.vstack(
                    [np.array([[1, -1, 0], [0, 1, -1], [-1, 0, 1]]) @ np.eye(3, 6) / 2**0.5, 3**0.5 * np.eye(6)[3:]]
                )
                moments = resolved_moments(modal, lines, transfer, 0.1, mises / 400).sum(axis=1)
            else:
                moments = resolved_moments(modal, lines, transfer, 0.1, weights)
            expected[node] += 600 * dirlik(*moments, 8) / 1e6
    keys = {"psd": [[20, 0.1], [300, 0.1]], "frequencies": natural, "participation": factors, "damping": 0.03}
    blocks = [fepost.Block(stress, channels={"a": {"base": axis}}, duration=600, **keys) for axis in np.eye(3)]
    with pytest.warns(fepost.InputWarning, match="model's mass"):
        out = estimate(blocks, STRAIGHT, criterion)
    assert out.nesf == pytest.approx(expected.max(axis=1) ** (1 / 8), rel=3e-3)
    assert (out.nesf >= 0.9995 * expected.max(axis=1) ** (1 / 8)).all()


@pytest.mark.parametrize("samples", [0, 40, 6000])
def test_a_psd_and_another_block_add_up_on_each_plane(samples):
    """Along x and along y they have no plane in common that is worse than their own, and along x both add up."""
    wave = np.tile([1.0, -1], samples // 2)
    keys = {"loads": wave, "repeats": 2e6 / samples} if samples else {"ratio": -1, "repeats": 1e6}
    shaking = fepost.Block(UNIAXIAL, psd=NARROW, scale=10, duration=5000)
    of_psd, of_cycles = narrow_band_damage(200, 5e5, 400, 1e6, 8, 8), (380 / 400) ** 8
    for criterion in ("max-principal", "findley", "crossland"):
        out = estimate([shaking, fepost.Block(UNIAXIAL, scale=380, **keys)], STRAIGHT, criterion)
        assert out.damage == pytest.approx(of_psd + of_cycles, rel=5e-3)
        assert out.block_share[0] == pytest.approx(of_psd / (of_psd + of_cycles), rel=5e-3)
    across = fepost.Block([[0, 380, 0, 0, 0, 0]], **keys)
    assert estimate([shaking, across], STRAIGHT).damage == pytest.approx(max(of_psd, of_cycles), rel=5e-3)


@pytest.mark.parametrize(
    ("correlation", "variance"),
    [
        (None, 25),
        ("full", 49),
        ([{"channels": ["a", "b"], "coherence": 0.25, "phase": 180}], 13),
        ([{"channels": ["a", "b"], "real": "ab", "imaginary": "ab"}], 25 + 24 * 0.3),
    ],
)
def test_channels_that_go_together(correlation, variance):
    table = {"f": [10, 11], "a": [1, 1], "b": [1, 1], "ab": [0.3, 0.3]}
    stress = np.outer([3, 4], UNIAXIAL)
    block = fepost.Block(stress, psd=table, channels={"a": 1, "b": 2}, correlation=correlation, duration=1)
    assert estimate(block).rms_stress ** 2 == pytest.approx(variance)


def test_a_positive_phase_makes_the_second_channel_lead():
    """At resonance a mode lags its force by 90°, so a force that leads by as much moves it with the first channel."""
    channels = {"a": {"frame": 1, "scale": 25}, "b": {"modal_forces": [(200 * math.pi) ** 2]}}
    pair = [{"channels": ["a", "b"], "coherence": 1, "phase": 90}]
    table = {"f": [99.995, 100.005], "a": [100, 100], "b": [100, 100]}
    block = fepost.Block(
        UNIAXIAL * 2,
        psd=table,
        channels=channels,
        correlation=pair,
        frequencies=[100, 500],
        modes=[1],
        damping=0.02,
        duration=1,
    )
    with pytest.warns(fepost.InputWarning, match="modes end"):
        assert estimate(block).rms_stress == pytest.approx(50, rel=1e-3)


def test_on_a_narrow_band_the_simulation_agrees_within_its_scatter():
    block = fepost.Block(UNIAXIAL, psd=[[95, 4000], [105, 4000]], duration=1e4)
    out = fepost.evaluate(block, STEEL, "max-principal", estimator="simulate")
    assert out.damage == pytest.approx(narrow_band_damage(200, 1e6, 400, 1e6, 8, 15), rel=out.simulation_scatter)
    assert 0.01 < out.simulation_scatter < 0.2 and out.rms_stress == pytest.approx(200)
    other = fepost.evaluate(block, STEEL, "max-principal", estimator="simulate", seed=1, samples=2**16, verify=False)
    assert other.damage != out.damage and other.damage == pytest.approx(out.damage, rel=0.5)


def test_on_two_peaks_the_estimator_is_found_unsafe():
    block = fepost.Block(UNIAXIAL, psd=TWO_PEAKS, duration=5.1e5)
    with pytest.warns(fepost.InputWarning, match="dirlik is on the unsafe side"):
        out = fepost.evaluate(block, OF_FLIFE, "max-principal")
    assert out.simulated_damage == pytest.approx(1, rel=0.03) and out.damage == pytest.approx(5.1e5 / 667100, rel=1e-3)
    assert fepost.evaluate(block, OF_FLIFE, "max-principal", estimator="narrow-band").simulated_damage < 1.03


def test_strain_life_is_simulated():
    """The stress stays elastic, where Smith, Watson and Topper's parameter gives Basquin's line."""
    material = fepost.Material(
        youngs_modulus=2e5,
        cyclic_strength_coefficient=5000,
        cyclic_hardening_exponent=0.2,
        fatigue_strength_coefficient=900,
        fatigue_strength_exponent=-0.2,
        fatigue_ductility_coefficient=1e-9,
        fatigue_ductility_exponent=-1,
    )
    block = fepost.Block(UNIAXIAL, psd=[[95, 250], [105, 250]], duration=100)
    with pytest.warns(fepost.InputWarning):  # such curves contradict each other
        out = fepost.evaluate(block, material, "swt", samples=2**17)
    assert out.damage == pytest.approx(narrow_band_damage(50, 1e4, 900, 0.5, 5, 5), rel=out.simulation_scatter)


@pytest.mark.parametrize(
    ("criterion", "options", "said"),
    [
        ("papuga", {}, "papuga has no stress that is linear"),
        ("findley", {"rule": "pavlov"}, "pavlov needs counted cycles"),
        ("swt", {"estimator": "dirlik"}, "swt has no stress"),
        ("static", {}, "needs an S-N curve"),
        ("findley", {"estimator": "dirlick"}, 'Did you mean "dirlik"'),
        ("findley", {"samples": 10}, "samples must be a whole number"),
    ],
)
def test_what_does_not_go_with_a_psd_is_refused_by_name(criterion, options, said):
    with pytest.raises(fepost.InputError, match=said):
        estimate(fepost.Block(UNIAXIAL, psd=NARROW, duration=1), STEEL, criterion, **options)
