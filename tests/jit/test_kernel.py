import os
import shutil
import subprocess
import sys
from pathlib import Path

import fepost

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
