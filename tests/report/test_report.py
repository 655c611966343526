"""The report, in the real Chromium."""

import gzip
import hashlib
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import pyvista
from playwright.sync_api import sync_playwright

import fepost
from fepost.loading.from_arrays import as_programme
from fepost.report.model import MOST_POINTS, model_data
from fepost.view.channels import channel_figures, thinned
from fepost.view.scene import Scene
from tests.support.cycles import STEEL_TOML
from tests.support.places import MESHES, require_program

NAME = "<img src=http://x/ onerror=alert(1)> & Söhne"
JOB = f"""results = "<b>.frd"
[report]
file = "report.html"
part_number = "</script>4471"
units = {{ stress = "MPa" }}
[material]
name = "{NAME}"
{STEEL_TOML}
[[analysis]]
[[analysis]]
averaging = {{ radius = 0.5 }}
[check]
min_safety_factor = 1.2
"""


@pytest.mark.window
def test_it_stands_alone_and_users_text_stays_text(fepost_command):
    require_program(shutil.which("chromium"), "needs Chromium: apt-get install chromium", "window")
    Path("<b>.frd").write_bytes(gzip.decompress((MESHES / "shaft_cycle.frd.gz").read_bytes()))
    Path("job.toml").write_text(JOB, "utf-8")
    assert fepost_command("run", "job.toml")[0] == 1
    faults, requests = [], []
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("request", lambda request: requests.append(request.url[:200]))
        page.goto(Path("report.html").absolute().as_uri())
        text = page.inner_text("body")
        widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
        view = page.locator("#model-view")
        view.hover()
        probed, before = page.inner_text("#model-probe"), view.screenshot()
        view.drag_to(view, source_position={"x": 100, "y": 100}, target_position={"x": 200, "y": 150})
        page.evaluate("new Promise(requestAnimationFrame)")
        has_turned = view.screenshot() != before
        page.set_viewport_size({"width": 680, "height": 900})
        page.emulate_media(media="print")
        too_wide = page.evaluate("document.documentElement.scrollWidth > 680")
    assert (faults, [url for url in requests if not url.startswith("data:")][1:], too_wide) == ([], [], False)
    assert len(widths) == 5 and min(widths) > 1000 and has_turned
    node, nesf = re.match(r"node (\d+): NESF ([\d.]+)", probed).groups()
    result = pyvista.read("job_fatigue.vtu")
    assert 0 <= float(nesf) - result["findley_nesf"][result["node_id"] == int(node)][0] < 1e-4
    assert str(Path.cwd()) not in Path("report.html").read_text("utf-8")
    digests = [hashlib.sha256(Path(name).read_bytes()).hexdigest() for name in ("<b>.frd", "job.toml")]
    for part in (
        NAME,
        "of <b>.frd",
        "</script>4471",
        "fatigue limit (MPa)",
        "Failed",
        "is below 1.2",
        "the mesh is coarse",
        "papuga",
        "numba",
        *digests,
    ):
        assert part in text


def test_a_table_without_a_mesh_or_a_curve_has_a_report_too(fepost_command):
    Path("s.csv").write_text("node,S11,S22,S33,S12,S13,S23\n1,100,0,0,0,0,0\n2,300,0,0,0,0,0\n")
    Path("m.toml").write_text("fatigue_limit = 400\ntorsion_limit = 260")
    run = "run", "s.csv", "--material", "m.toml", "--ratio", -1, "--criterion", "crossland", "--report"
    assert fepost_command(*run, "r.html")[0] == 0
    assert "safety factor 1.333 at node 2 is at least 1" in Path("r.html").read_text("utf-8")
    assert "with .html" in fepost_command(*run, "r.pdf")[2]


def test_a_hot_spot_s_row_has_its_governing_block_s_amplitude_and_mean(fepost_command):
    Path("s.csv").write_text("node,S11,S22,S33,S12,S13,S23\n1,100,0,0,0,0,0\n")
    blocks = '[[block]]\nname = "road"\nratio = -1\n[[block]]\nname = "kerb"\nscale = 6\nratio = 0.2\n'
    analysis = '[[analysis]]\ncriterion = "max-principal"\n'
    Path("job.toml").write_text(f'results = "s.csv"\nreport = "r.html"\n[material]\n{STEEL_TOML}\n{blocks}{analysis}')
    fepost_command("run", "job.toml")
    assert "<td>kerb</td><td>240</td><td>360</td>" in Path("r.html").read_text("utf-8")


def test_the_model_of_a_fine_mesh_is_bounded_and_keeps_its_worst_node():
    grid = pyvista.Plane(i_resolution=400, j_resolution=400).cast_to_unstructured_grid()
    grid["node_id"], grid["a_nesf"] = np.arange(grid.n_points), np.where(np.arange(grid.n_points) == 81234, 1.5, 0.5)
    data = model_data(Scene(grid, "z"), ["a"], "cycles")
    nodes, values = data["analyses"][0]["nodes"].split(), data["analyses"][0]["fields"][0]["values"].split()
    assert data["is_thinned"] and len(nodes) <= MOST_POINTS and values[nodes.index("81234")] == "1.500"


def test_a_long_channel_is_drawn_with_its_peaks():
    values = np.zeros(10**6)
    values[[123457, 999999]] = -3, 7
    drawn = thinned(values)[1]
    assert (len(drawn) < 2000, drawn.min(), drawn.max()) == (True, -3, 7)


def drawn_load(**keys):
    (figure,) = channel_figures(as_programme(fepost.Block(np.ones((1, 6)), **keys)).programme, ["a"])
    return figure.axes[0]


def test_a_channel_is_drawn_against_time_if_it_has_one():
    timed, plain = drawn_load(loads=[0, 2, -1, 1], duration=8), drawn_load(loads=[0, 2, -1, 1])
    assert (timed.get_xlabel(), timed.lines[0].get_xdata().tolist()) == ("time", [0, 2, 4, 6])
    assert (plain.get_xlabel(), plain.lines[0].get_xdata().tolist()) == ("sample", [1, 2, 3, 4])


def test_a_measured_base_motion_is_drawn_as_it_was_given():
    keys = {"frequencies": [40], "participation": [[0, 0, 1]], "damping": 0.05}
    loads = {"time": [0, 0.01, 0.03], "z [g]": [0, 5, -2]}
    drawn = drawn_load(loads=loads, channels={"z": {"base": [0, 0, 1], "scale": 9810}}, **keys)
    assert (drawn.get_ylabel(), drawn.lines[0].get_xydata().tolist()) == ("z\n[g]", [[0, 0], [0.01, 5], [0.03, -2]])


def test_a_sine_is_drawn_with_the_unit_of_its_column():
    sweep = drawn_load(sine={"frequency": [10, 100], "a [g]": [1, 100]}, sweep="log", duration=60)
    frequencies, amplitudes = sweep.lines[0].get_data()
    np.testing.assert_allclose(amplitudes, (frequencies / 10) ** 2)
    assert sweep.get_ylabel() == "amplitude (g)"
    assert drawn_load(sine=[[50, 3]], duration=60).lines[0].get_xydata().tolist() == [[50, 3]]
