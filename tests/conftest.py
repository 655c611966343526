import gc
import signal
from functools import partial

import pytest

from fepost.cli import main
from tests.support.places import MARKERS, run_in_paraview

# A shell starts a job in the background deaf to Ctrl-C, and the programs that tests start would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

gc.set_threshold(50_000)  # as the fepost program does: the compiler's many objects make each collection slow


def pytest_addoption(parser):
    parser.addoption("--all-decks", action="store_true", help="solve and read every deck of calculix-ccx-test")
    parser.addoption("--random-jobs", type=int, default=6, help="how many seeds the properties of verdicts get")
    parser.addoption("--damages", type=int, default=10, help="how often each file is damaged in each way")


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    MARKERS.clear()
    MARKERS.update(marker.name for marker in item.iter_markers())


@pytest.fixture
def fepost_command(capsys, tmp_path, monkeypatch):
    """Runs `fepost ARGUMENTS` in an empty folder, and gives the exit status, standard output and standard error."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FEPOST_CHECK_CACHE", str(tmp_path / "remembered"))

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return status, out, "".join(line for line in err.splitlines(True) if not line.startswith("Compiling"))

    return run


@pytest.fixture(params=["paraview5", "paraview6"])
def in_paraview(request):
    """Runs a script in each version of ParaView."""
    return partial(run_in_paraview, newer=request.param == "paraview6")
