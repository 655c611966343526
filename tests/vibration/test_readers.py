"""Modes and frequency responses from each kind of file."""

import gzip
import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
import pyvista

import fepost
from fepost.output.vtu import mesh_grid
from tests.support.elements import Part, linear_field
from tests.support.fil import Fil
from tests.support.odb import bulk, export, write_odb
from tests.support.vibration import ARM, run_arm, shaken_arm

PART = Part("C3D8", (2, 1, 1))
FIELD = linear_field("C3D8", PART.points)


def test_calculix_s_modes_and_their_effective_mass(fepost_command):
    results = fepost.read(ARM)
    assert results.stress.shape == (1727, 0, 6) and results.modes.stress.shape == (1727, 8, 6)
    assert results.modes.frequencies[[0, 7]] == pytest.approx([166.6062, 9295.416])
    assert results.modes.effective_mass[0, 2] == pytest.approx(0.2696511e-4)
    status, out, err = fepost_command("info", ARM)
    assert (status, err) == (0, "") and "166.61" in out and "75.7%" in out and "93.4%" in out
    assert json.loads(fepost_command("info", ARM, "--json")[1])["modes"][1]["frequency"] == pytest.approx(354.5755)


def test_modes_are_no_history():
    with pytest.raises(fepost.InputError, match="no stresses under load"):
        run_arm(fepost.Block(frames=[1], ratio=-1), verify=None)


def test_averaging_takes_the_modes_too():
    local = fepost.read(ARM)
    assert 0.3 < abs(fepost.average(local, 1.5).modes.stress[:, 0]).max() / abs(local.modes.stress[:, 0]).max() < 0.9


def test_the_dat_file_of_another_run_is_not_used_and_the_job_may_state_the_factors():
    shutil.copy(ARM, "arm.frd.gz")
    listing = gzip.decompress(ARM.with_name("shaker_arm.dat.gz").read_bytes()).decode()
    Path("arm.dat").write_text(listing.replace("0.1666062E+03", "0.1700000E+03"))
    with pytest.raises(fepost.InputError, match="no participation factors"):
        run_arm(shaken_arm(), results="arm.frd.gz")
    with pytest.warns(fepost.InputWarning, match="model's mass"):
        stated = run_arm(shaken_arm(participation=fepost.read(ARM).modes.participation), results="arm.frd.gz")
    assert stated["a"].nesf == pytest.approx(run_arm(shaken_arm())["a"].nesf)


def test_two_sets_of_modes_do_not_add_up():
    with pytest.raises(fepost.InputError, match="several sets of modes"):
        run_arm(shaken_arm(), results=[ARM, ARM])
    second = run_arm(shaken_arm(modes="9-16"), results=[ARM, ARM])
    assert second["a"].nesf == pytest.approx(run_arm(shaken_arm())["a"].nesf)


@pytest.mark.parametrize("form", ["ascii", "binary"])
def test_an_abaqus_results_file(form):
    fil = Fil(PART)
    for mode, frequency in enumerate((50, 120), 1):
        start = len(fil.records)
        fil.increment(1, 1, 0, PART.samples(scale=mode), procedure=41)
        modal = (1980, (mode, (2 * math.pi * frequency) ** 2, 0.25, 0.0, 0.1, 0.0, 0.2, 0.0, 0.3 * mode, 0.0))
        if mode == 1:
            fil.records.insert(start + 1, modal)
        else:  # all modes stand in one increment
            fil.records[start - 1 : start + 1] = [modal]
    for line, frequency in enumerate((10.0, 20.0), 1):
        start = len(fil.records)
        fil.increment(2, line, 0, PART.samples(scale=line), procedure=95)
        for place, (key, values) in enumerate(fil.records[start:], start):
            values = (*values[:9], frequency, *values[10:]) if key == 2000 else values
            fil.records[place] = key, (*values, *(-2 * own for own in values)) if key == 11 else values
    results = fepost.read(fil.save(Path("job.fil"), form))
    assert results.modes.frequencies == pytest.approx([50, 120]) and not results.frames
    assert results.modes.stress == pytest.approx(np.stack([FIELD, 2 * FIELD], axis=1))
    assert results.modes.effective_mass[1, :3] == pytest.approx(0.25 * np.array([0.1, 0.2, 0.6]) ** 2)
    assert results.responses[0].frequencies == pytest.approx([10, 20])
    assert results.responses[0].stress[:, 1] == pytest.approx((2 - 4j) * FIELD)


@pytest.mark.slow
def test_an_abaqus_database():
    history = {"PF1": 0.1, "PF2": 0.2, "PF3": 0.3, "GM": 0.5}
    modes = [[bulk(PART, PART.samples(scale=k), frequency=50.0 * k, history=history)] for k in (1, 2)]
    lines = [[bulk(PART, PART.samples(), frequency=10.0 * k)] for k in (1, 2)]
    for (block,) in lines:
        block["imaginary"] = 3 * np.array(block["data"])
    steps = [("Modes", "MODAL", modes), ("Sweep", "FREQUENCY", lines)]
    results = fepost.read(export(write_odb(Path("job.odb"), {"A-1": PART}, steps)))
    assert results.modes.frequencies == pytest.approx([50, 100]) and results.modes.generalised_mass == pytest.approx(
        0.5
    )
    assert results.modes.stress[:, 1] == pytest.approx(2 * FIELD, abs=1e-3)
    assert results.modes.participation[0, :3] == pytest.approx([0.1, 0.2, 0.3])
    assert results.responses[0].stress[:, 0] == pytest.approx((1 + 3j) * FIELD, abs=1e-3)


@pytest.mark.filterwarnings("ignore:.*(order xx|model's mass)")
def test_vtk_files_with_a_mode_or_a_line_each():
    arm = fepost.read(ARM)
    for mode in range(8):
        grid = mesh_grid(arm.mesh)
        grid["stress"] = arm.modes.stress[:, mode]
        grid.field_data["natural_frequency"] = arm.modes.frequencies[[mode]]
        grid.field_data["participation"] = arm.modes.participation[mode]
        grid.save(f"mode{mode}.vtu")
    assert run_arm(shaken_arm(), results="mode*.vtu")["a"].nesf == pytest.approx(run_arm(shaken_arm())["a"].nesf)
    for line in (1, 2):
        grid = pyvista.read("mode0.vtu")
        grid.field_data.clear()
        grid.field_data["frequency"] = [10.0 * line]
        grid["stress_real"], grid["stress_imag"] = grid["stress"], line * grid.point_data.pop("stress")
        grid.save(f"line{line}.vtu")
    (response,) = fepost.read("line*.vtu").responses
    assert response.frequencies == pytest.approx([10, 20])
    assert response.stress[:, 1] == pytest.approx((1 + 2j) * arm.modes.stress[:, 0])
