"""One beam, solved by CalculiX in several ways that must agree."""

import gzip
from pathlib import Path

import numpy as np
import pytest

import fepost
from tests.support.places import solve
from tests.support.vibration import ALUMINIUM, ARM, run_arm, shaken_arm
from tests.support.welds import codes_of

MODEL = gzip.decompress(ARM.with_name("shaker_arm.inp.gz").read_bytes()).decode().partition("*STEP")[0]
MODES = "*STEP\n*FREQUENCY,STORAGE=YES\n8\n*NODE FILE\nU\n*EL FILE\nS\n*END STEP\n"
FORCE = {"force": [0, 1, 2], "node": 100}
LOAD = "100,2,1.\n100,3,2.\n*EL FILE\nS\n*END STEP\n"
pytestmark = pytest.mark.solver


def steady_state(points):
    step = f"*STEP\n*MODAL DAMPING\n1,8,0.02\n*STEADY STATE DYNAMICS\n20.,2000.,{points}\n*CLOAD\n{LOAD}"
    return solve(Path(), MODEL + MODES + step)[1]


def test_modes_and_steady_state_dynamics_agree():
    results = steady_state("20,3.")
    by_modes = run_arm(shaken_arm(channels={"F": FORCE}, scale=3), results=results)["a"]
    by_response = run_arm(shaken_arm(channels={"F": {"response": 1}}, scale=3, damping=None), results=results)["a"]
    assert by_response.rms_stress == pytest.approx(by_modes.rms_stress, rel=2e-3)
    assert by_response.nesf == pytest.approx(by_modes.nesf, rel=5e-3)

    read = fepost.read(results)
    (response,), modes = read.responses, read.modes
    omega, own = 2 * np.pi * modes.frequencies, 2 * np.pi * response.frequencies[:, None]
    forces = modes.displacement[list(read.node_ids).index(100)] @ [0, 1, 2]
    expected = (forces / (omega**2 - own**2 + 0.04j * omega * own)) @ modes.stress
    assert abs(response.stress - expected).max() < 1e-3 * abs(expected).max()


def test_a_response_that_misses_its_peaks_is_void_and_one_that_is_too_short_is_refused():
    results, keys = steady_state("4,1."), {"channels": {"F": {"response": 1}}, "damping": None, "scale": 3}
    with pytest.warns(fepost.InputWarning, match="miss a peak"):
        assert codes_of(run_arm(shaken_arm(**keys), results=results)) == ["coarse-response"]
    with pytest.raises(fepost.InputError, match="spans 5 to 2000 Hz, but the frequency response only 20 to 2000"):
        run_arm(shaken_arm(psd=[[5, 1], [2000, 1]], **keys), results=results)


def test_modes_times_coordinates_agree_with_modal_dynamic():
    amplitude = "*AMPLITUDE,NAME=PULSE\n0.,0.,0.001,30.,0.002,0.,1.,0.\n"
    step = (
        "*STEP,INC=999\n*MODAL DYNAMIC\n5e-5,0.006\n*MODAL DAMPING\n1,8,0.02\n*NODE FILE\nU\n*CLOAD,AMPLITUDE=PULSE\n"
    )
    results = solve(Path(), MODEL + amplitude + MODES + step + LOAD)[1]
    with pytest.warns(fepost.InputWarning, match="left out"):
        read = fepost.read(results)

    def nesf(block):
        analysis = fepost.Analysis("max-principal", name="a", mean_stress="none")
        return fepost.run(fepost.Job(results=results, material=ALUMINIUM, blocks=[block], analyses=[analysis]))

    # The coordinates come from the solver's own displacements.
    lines = results.read_text().split(" -4  DISP")[9:]
    moved = [
        [[float(row[k : k + 12]) for k in (13, 25, 37)] for row in own.split("\n -3")[0].splitlines()[5:]]
        for own in lines
    ]
    shapes = read.modes.displacement.transpose(0, 2, 1).reshape(-1, 8)
    coordinates = np.linalg.lstsq(shapes, np.reshape(moved, (len(moved), -1)).T)[0].T
    with pytest.warns(fepost.InputWarning, match="left out"):
        own = nesf(fepost.Block(counting="rainflow", repeats=1e5))["a"].nesf
    by_coordinates = nesf(fepost.Block(loads=coordinates, modes="1-8", repeats=1e5))["a"].nesf
    assert by_coordinates == pytest.approx(own, rel=2e-3)

    pulse = {"time": [0, 0.001, 0.002, 0.006], "F": [0, 30, 0, 0]}
    out = nesf(fepost.Block(loads=pulse, channels={"F": FORCE}, damping=0.02, repeats=1e5))
    factors, times = out.programme[0].weights.factors, out.programme[0].times
    integrated = np.column_stack([np.interp([frame.time for frame in read.frames], times, q) for q in factors.T])
    assert abs(integrated @ read.modes.stress - read.stress).max() < 6e-3 * abs(read.stress).max()
