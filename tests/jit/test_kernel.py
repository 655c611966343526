import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import fepost
from fepost.jit.cache import _SharedFile
from fepost.rules.miner import miner
from tests.support.places import MESHES

SCRIPT = "from fepost.tensors.principal import tresca_shear; print(tresca_shear((0.0, 0.0, 3.0, 0.0, 0.0)))"


def shear(folder, cache):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    return float(subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=folder, env=environment))


def test_a_change_in_a_called_kernel_is_never_hidden_by_the_cache(tmp_path):
    copy = shutil.copytree(Path(fepost.__file__).parent, tmp_path / "fepost")
    assert round(shear(tmp_path, tmp_path / "cache"), 9) == 3
    called = copy / "tensors" / "components.py"
    called.write_text(called.read_text("utf-8").replace("+ a[2] * b[2] +", "+ 4 * a[2] * b[2] +"), "utf-8")
    assert round(shear(tmp_path, tmp_path / "cache"), 9) == 6


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    assert round(shear(tmp_path, tmp_path / "file" / "cache"), 9) == 3


@pytest.mark.slow
def test_a_damaged_cache_is_passed_over(tmp_path):
    shear(tmp_path, tmp_path / "cache")
    for pattern in ("*.nbc", "*.nbi"):
        for path in (files := list(tmp_path.rglob(pattern))):
            path.write_bytes(path.read_bytes()[:100])
        assert files and round(shear(tmp_path, tmp_path / "cache"), 9) == 3


def test_two_processes_that_save_at_once_never_swap_their_code(tmp_path):
    one, other = (_SharedFile(str(tmp_path), "kernel", 0) for _ in range(2))
    other._load_index = dict  # it has read the index before the first has written it
    one.save("integers", "code for integers")
    index = (tmp_path / "kernel.nbi").read_bytes()
    other.save("floats", "code for floats")
    (tmp_path / "kernel.nbi").write_bytes(index)
    assert (one.load("integers"), one.load("floats")) == ("code for integers", None)


def test_numba_without_its_compiler_gives_one_clear_line():
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    command = [sys.executable, "-m", "fepost", "info", MESHES / "shaft_unit.frd.gz"]
    run = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert (run.returncode, run.stderr.count("\n")) == (2, 1) and "Unset it" in run.stderr


def test_whole_numbers_in_a_material_need_no_code_of_their_own():
    block = fepost.Block(np.random.default_rng(0).normal(0, 90, (1, 5, 6)), counting="rainflow", repeats=9)
    fepost.evaluate(block, fepost.Material(fatigue_limit=400.0, torsion_limit=260.0, knee_cycles=1e6, slope=8.0))
    known = len(miner.signatures)
    fepost.evaluate(block, fepost.Material(fatigue_limit=400, torsion_limit=260, knee_cycles=10**6, slope=8))
    assert len(miner.signatures) == known > 0
