"""Jobs of vibration whose numbers look safer than the part is."""

from dataclasses import replace

import numpy as np
import pytest

import fepost
from tests.support.boxes import box, written
from tests.support.bricks import assessed, bricks, severities
from tests.support.vibration import ALUMINIUM, UNIAXIAL, run_arm, shaken_arm

pytestmark = pytest.mark.filterwarnings("ignore::fepost.InputWarning")


@pytest.fixture
def shaken(tmp_path):
    """Run a brick with one mode, whose static response to a channel of 1 is 1 MPa."""

    def run(frequency=100.0, damping=0.02, material=ALUMINIUM, check=None, options=None, **keys):
        channels = {"a": {"modal_forces": [(2 * np.pi * frequency) ** 2]}}
        block = fepost.Block(frequencies=[frequency], damping=damping, channels=channels, **keys)
        analyses = [fepost.Analysis("max-principal", name="a", **options or {})]
        return assessed(
            **bricks(tmp_path, [UNIAXIAL]), material=material, blocks=[block], analyses=analyses, check=check
        )

    return run


def test_a_transient_that_rings_but_counts_as_one_cycle(shaken):
    time = np.linspace(0, 0.5, 2001)
    keys = {"loads": {"time": time, "a": 4.5 * np.sin(200 * np.pi * time)}, "repeats": 1e6}
    assert not shaken(**keys).verdict.passed
    assert severities(shaken(**keys, counting="cycle"))["several-cycles"] == "void"


@pytest.mark.parametrize("mean_stress", ["fkm", "walker", "haigh"])
def test_an_estimator_with_a_mean_stress_rule_that_is_no_polynomial(shaken, mean_stress):
    """Without a mean, each of them takes the amplitude as it is."""
    keys = {"psd": [[20, 100], [60, 100]], "duration": 3600}
    keys["material"] = replace(ALUMINIUM, mean_stress_sensitivity=0.3, walker_exponent=0.5, haigh_points=[[900, 0]])
    plain, own = (shaken(**keys, options={"mean_stress": k, "verify": False})["a"].nesf for k in ("none", mean_stress))
    assert own == pytest.approx(plain, rel=2e-3)


@pytest.mark.parametrize(("damping", "expected"), [(0.002, "void"), (0.19, None)])
def test_a_record_that_is_too_short_for_a_narrow_resonance(shaken, damping, expected):
    """At 6000 samples a second it lasts 22 s, which gives a mode at 5 Hz 2π·ζ·5·22 sines: 1.4 or 130."""
    density = 80**2 / (np.pi * 5 / (4 * damping))
    keys = {"psd": [[1, density], [2000, density]], "duration": 3600}
    found = shaken(5.0, damping, **keys, options={"estimator": "simulate", "samples": 2**17})
    assert severities(found).get("simulation-scatter") == expected


@pytest.mark.parametrize(("ultimate", "is_void"), [(230, True), (290, False)])
def test_the_rarest_peak_of_a_psd_against_the_ultimate_strength(tmp_path, ultimate, is_void):
    """One of 360,000 cycles reaches 5.06 times the RMS of 50."""
    block = fepost.Block(psd=[[90, 125], [110, 125]], duration=3600)
    keys = {"material": replace(ALUMINIUM, ultimate_strength=ultimate), "blocks": [block]}
    found = assessed(**bricks(tmp_path, [UNIAXIAL]), **keys, analyses=[fepost.Analysis("max-principal", verify=False)])
    assert ("above-ultimate" in severities(found)) == is_void


def test_damping_in_percent_on_a_mode_just_above_the_band(shaken):
    keys = {"psd": [[20, 1], [95, 1]], "duration": 3600, "options": {"verify": False}}
    assert severities(shaken(damping=0.5, **keys))["heavy-damping"] == "void"


def test_metres_per_second_squared_on_a_slender_part_in_millimetres(tmp_path):
    path = written(tmp_path / "mode.vtu", box((100, 5, 1), (1, 1, 1)), lambda *_: 1000)
    block = shaken_arm(
        channels={"g": {"base": [0, 0, 1], "scale": 9.81}}, frequencies=[30], participation=[[0, 0, 0.01]]
    )
    assert severities(run_arm(block, results=path))["acceleration-unit"] == "void"


def test_a_shock_in_milliseconds_is_refused(shaken):
    time = np.linspace(0, 11, 23)
    with pytest.raises(fepost.InputError, match="is in ms, but the modes ring in Hz"):
        shaken(loads={"time [ms]": time, "a": 100 * np.sin(np.pi * time / 11)})


def test_a_least_life_in_hours_does_not_turn_into_runs():
    with pytest.raises(fepost.InputError, match="min_life is in hours only"):
        run_arm([shaken_arm(), fepost.Block(frames=[1], ratio=-1, repeats=10)], check=fepost.Check(min_life=100))


def test_modes_are_as_hot_as_the_hottest_step(tmp_path):
    """The first file is the mode, the second a cold preload, and the third a hot step that no block names."""
    files = [
        written(tmp_path / f"{k}.vtu", box((1, 1, 1), (1, 1, 1)), lambda *_: 1, temperature=lambda *_, own=own: own)
        for k, own in enumerate((20, 20, 300))
    ]
    channels = {"a": {"modal_forces": [(200 * np.pi) ** 2]}}
    block = fepost.Block(sine=[[20, 50]], duration=10, channels=channels, frequencies=[100], damping=0.02, static=2)
    hot = replace(ALUMINIUM, at_temperature={"temperature": [20, 300], "fatigue_limit": [100, 50]})
    cold, heated = (run_arm(block, results=files, material=own, verify=None)["a"].nesf for own in (ALUMINIUM, hot))
    assert heated == pytest.approx(2 * cold, rel=1e-3)


@pytest.mark.parametrize(("rms", "is_void"), [(130, True), (50, False)])
def test_a_record_that_is_too_short_to_check_an_estimator(shaken, rms, is_void):
    """In an hour at 5 Hz, an RMS of 150 uses up the life."""
    density = rms**2 / (np.pi * 5 / (4 * 0.002))
    found = shaken(5.0, 0.002, psd=[[1, density], [2000, density]], duration=3600, options={"samples": 2**17})
    assert found["a"].nesf.max() < 1 and ("simulation-scatter" in severities(found)) == is_void
