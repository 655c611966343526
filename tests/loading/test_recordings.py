"""Loads from workbooks, arrays and test rigs, in files that their own libraries write."""

import json

import asammdf
import nptdms
import numpy as np
import openpyxl
import pytest
import pyuff
import scipy.io

import fepost
from fepost.loading.programme import read_series
from fepost.output.load_contents import load_contents
from tests.support.places import WILD, require_shared

TIMES = np.arange(8) / 10
FORCE = np.array([0, 3, -2, 5.5, -4, 1, 2, 0])


def xlsx(path, sheets=("Road",)):
    book = openpyxl.Workbook()
    for name in sheets:
        sheet = book.create_sheet(name)
        for row in [("time", "Fx"), *zip(TIMES, FORCE, strict=True)]:
            sheet.append(row)
    book.save(path)


def npy(path):
    with path.open("wb") as file:
        np.save(file, np.rec.fromarrays([TIMES, FORCE], names="time,Fx"))


def mdf(path, *more):
    with asammdf.MDF() as file:
        for signal in (asammdf.Signal(FORCE, TIMES, name="Fx", unit="kN"), *more):
            file.append([signal])
        path.write_bytes(file.save(path.with_suffix(".mf4"), overwrite=True).read_bytes())


def tdms(path):
    with nptdms.TdmsWriter(path) as file:
        file.write_segment([nptdms.ChannelObject("rig", "Fx", FORCE, {"wf_increment": 0.1, "unit_string": "kN"})])


def uff(path):
    dataset = {"type": 58, "binary": 0, "func_type": 1, "id1": "Fx", "data": FORCE, "x": TIMES, "abscissa_spacing": 1}
    dataset |= dict.fromkeys(("rsp_node", "rsp_dir", "ref_node", "ref_dir"), 1)
    dataset |= {f"{axis}_spec_data_type": 0 for axis in ("abscissa", "ordinate", "orddenom")}
    pyuff.UFF(str(path)).write_sets(dataset, "overwrite")


def mat(path):
    scipy.io.savemat(path, {"time": TIMES, "Fx": FORCE}, appendmat=False)


@pytest.fixture(params=[xlsx, npy, mat, mdf, tdms, uff])
def path(request, tmp_path):
    request.param(tmp_path / "loads")
    return tmp_path / "loads"


def force_in(series):
    return series.values[:, series.column("Fx")]


def test_a_channel_comes_back_and_is_listed(path):
    np.testing.assert_allclose(force_in(read_series(path)), FORCE)
    (row,) = [row for row in load_contents(path)["channels"] if row["name"] == "Fx"]
    assert (row["samples"], row["min"], row["max"]) == (8, -4, 5.5)


@pytest.mark.slow
def test_a_cut_file_gives_an_error_or_the_whole_channel(path):
    content = path.read_bytes()
    for length in range(len(content) // 2, len(content), len(content) // 24):
        (cut := path.with_name(f"cut {length}")).write_bytes(content[:length])
        try:
            np.testing.assert_allclose(force_in(read_series(cut)), FORCE)
        except fepost.InputError as error:
            assert str(cut) in str(error)


def test_channels_of_different_rates_keep_their_peaks(tmp_path):
    mdf(tmp_path / "loads", asammdf.Signal(np.array([0.0, 9, -7, 0]), np.array([0, 0.13, 0.37, 0.7]), name="Fy"))
    series = read_series(tmp_path / "loads")
    other = series.values[:, series.column("Fy")]
    assert (other.min(), other.max(), force_in(series).min(), force_in(series).max()) == (-7, 9, -4, 5.5)
    assert force_in(series)[other.argmax()] == pytest.approx(3 - 5 * 0.3)


def test_one_of_several_sheets_must_be_chosen(tmp_path):
    xlsx(tmp_path / "loads.xlsx", ("Road", "Track"))
    with pytest.raises(fepost.InputError, match="Road, Track"):
        read_series(tmp_path / "loads.xlsx")
    np.testing.assert_allclose(force_in(read_series(tmp_path / "loads.xlsx", "Track")), FORCE)


@pytest.mark.parametrize("name", ["asap2_demo.mf4.gz", "daqmx_raw.tdms", "microphone_58b.uff.gz"])
def test_a_rig_s_own_file_gives_its_ranges(name):
    require_shared(folder := WILD.with_name("wild_solvers"))
    found = {row["name"]: row for row in load_contents(folder / "loads" / name)["channels"]}
    for expected in json.loads((folder / "expected.json").read_text())[f"loads/{name}"]["channels"]:
        for key in ("samples", "min", "max", "mean"):
            assert found[expected["name"]][key] == pytest.approx(expected[key], rel=1e-5, abs=1e-8)


def test_an_empty_column_of_a_sheet_keeps_its_number(tmp_path):
    book = openpyxl.Workbook()
    for force in FORCE:
        book.active.append((None, force, 1))
    book.save(tmp_path / "loads.xlsx")
    series = read_series(tmp_path / "loads.xlsx")
    np.testing.assert_allclose(series.values[:, series.column("2")], FORCE)


def test_a_sample_that_is_flagged_invalid_is_refused(tmp_path):
    mdf(tmp_path / "loads", asammdf.Signal(FORCE, TIMES, name="Fy", invalidation_bits=FORCE > 5))
    with pytest.raises(fepost.InputError, match='"Fy" has no valid number at sample 4'):
        read_series(tmp_path / "loads")
