"""fepost validate, on tables whose scores are known."""

import json
import statistics
from pathlib import Path

import pytest

LIMITS = """series,fatigue_limit,torsion_limit,pulsating_limit,sxx_a,sxx_m,sxy_a,phase_xy_deg,frequency_ratio_xy
A,400,260,330,400,0,0,0,1
A,400,260,330,330,330,0,0,1
A,400,260,330,300,0,150,0,1
A,400,260,330,300,0,200,90,1
A,400,260,330,380,100,0,0,1
B,300,200,,200,0,50,0,0.5
"""
LIVES = "sxx_a,sxx_m,sxy_a,cycles,runout\n" + "".join(
    f"{s},0,0,{1e6 * (400 / s) ** 8},0\n0,0,{0.65 * s},{1e6 * (400 / s) ** 8},0\n" for s in (450, 500, 600)
)
LIVES += "".join(f"500,50,0,{factor * 1e6 * 0.8**8},0\n" for factor in (1, 2.5, 0.2)) + "300,50,0,1e7,1\n"


def scored(fepost_command, text, *flags, encoding="utf-8"):
    Path("tests.csv").write_text(text, encoding)
    status, out, error = fepost_command("validate", "tests.csv", "--json", *flags)
    assert status == 0, error
    return json.loads(out)


@pytest.mark.parametrize("spreadsheet", [False, True])
def test_fatigue_limits_are_scored_without_their_calibration_points(fepost_command, spreadsheet):
    text = "My tests;;\n" + LIMITS.replace(",", ";").replace(".", ",") if spreadsheet else LIMITS
    flags = ("--criterion", "gough-pollard", "--skip", "B")
    data = scored(fepost_command, text, *flags, encoding="utf-16" if spreadsheet else "utf-8")
    errors = [100 * (nesf - 1) for nesf in (((300 / 400) ** 2 + (150 / 260) ** 2) ** 0.5, 200 / 260, 480 / 400)]
    score = data["criteria"][0]
    assert (score["bias"], score["scatter"]) == pytest.approx((statistics.mean(errors), statistics.stdev(errors)))
    assert (score["within_10_percent"], list(score["kinds"])) == (1 / 3, ["in phase", "out of phase", "mean stress"])
    assert Path("tests_validation.png").read_bytes().startswith(b"\x89PNG")


def test_a_criterion_that_cannot_take_a_series_says_so(fepost_command):
    data = scored(fepost_command, LIMITS, "--criterion", "sines", "--criterion", "crossland:k=0.2,f=250")
    assert [score["tests"] for score in data["criteria"]] == [3, 4]
    assert "sines is not scored on B: sines needs pulsating_limit" in data["warnings"][0]


@pytest.mark.parametrize("source", ["own tests", "curves", "material"])
def test_lives_are_scored_on_curves_that_the_scored_tests_had_no_part_in(fepost_command, source):
    rows = [f"{kind},{limit * 2e6 ** (1 / 8)},-0.125,2N" for kind, limit in (("axial", 400), ("torsion", 260))]
    Path("curves.csv").write_text("\n".join(["loading,coefficient,exponent,life_variable", *rows]))
    Path("steel.toml").write_text("fatigue_limit = 400\nknee_cycles = 1e6\nslope = 8")
    flags = {"own tests": [], "curves": ["--curves", "curves.csv"], "material": ["--material", "steel.toml"]}[source]
    score = scored(fepost_command, LIVES, "--criterion", "max-principal", *flags)["criteria"][0]
    found = [score[key] for key in ("tests", "bias", "within_factor_2", "within_factor_3")]
    assert found == pytest.approx([3, 1, 1 / 3, 2 / 3], rel=1e-4)


def test_the_text_has_a_table_for_each_kind_of_load(fepost_command):
    Path("tests.csv").write_text(LIMITS)
    out = fepost_command("validate", "tests.csv", "--criterion", "findley")[1]
    assert all(words in out for words in ("4 of 6 tests", "All loads", "Unequal frequencies", "within 10%"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("sxy_a", "sxy_amp", 'Did you mean "sxy_a"'),
        ("300,0,150", "300,,150", "line 4: sxx_m is blank"),
        ("300,0,150", "300,0,high", 'line 4: "high" in sxy_a'),
        ("300,0,150", "300,0,1,50", "line 4: 10 cells"),
        ("300,0,150", "0,0,0", "line 4: all amplitudes are 0"),
        ("B,300", "B,-300", "line 7: fatigue_limit must be greater than 0"),
        ("0,0.5", "0,1.41421", "line 7: the history must repeat"),
        (LIMITS, "a,b\n1,2", "no row of column names"),
        (LIMITS, "sxx_a,sxy_a\n1,2", "no test can be scored. findley is not scored on tests: findley needs"),
    ],
)
def test_a_faulty_table_is_refused_with_its_line(fepost_command, old, new, message):
    Path("tests.csv").write_text(LIMITS.replace(old, new))
    status, _, error = fepost_command("validate", "tests.csv")
    assert (status, message in error, Path("tests_validation.png").exists()) == (2, True, False), error
