"""Whether numba's internals are as fepost knows them. If not, kernels are compiled by plain numba, and run more slowly.

Run as a program, this file tries them out.
"""

import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import numba
import platformdirs

from fepost.errors import InputError

_NEWEST_KNOWN = (0, 68)
_NEEDED = (
    ("numba.core.caching", "IndexDataCacheFile"),
    ("numba.core.cgutils", "unpack_tuple"),
    ("numba.core.codegen", "JITCodeLibrary", "_finalize_dynamic_globals"),
    ("numba.core.codegen", "JITCPUCodegen", "_module_pass_manager"),
    ("numba.core.cpu", "CPUContext", "call_conv"),
    ("numba.core.dispatcher", "Dispatcher", "get_call_template"),
    ("numba.core.options", "DefaultOptions", "_nrt"),
)

if numba.config.DISABLE_JIT:
    raise InputError("NUMBA_DISABLE_JIT is set, but fepost's kernels run only compiled. Unset it for this program.")


def cache_home() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("fepost", appauthor=False))


def _are_known() -> bool:
    """A newer numba is tried once, in a process of its own, since a change in its internals may crash."""
    if stated := os.environ.get("FEPOST_PLAIN_NUMBA"):
        return stated == "0"
    try:
        for module, *names in _NEEDED:
            found = import_module(module)
            for name in names:
                found = getattr(found, name)
    except (ImportError, AttributeError):
        return False
    if numba.version_info.short <= _NEWEST_KNOWN:
        return True
    note = cache_home() / f"numba-{numba.__version__}.txt"
    with suppress(OSError):
        return note.read_text() == "works"
    environment = os.environ | {"FEPOST_PLAIN_NUMBA": "0", "PYTHONPATH": os.pathsep.join(sys.path)}
    works = not subprocess.run(
        [sys.executable, "-m", __name__], env=environment, capture_output=True, check=False
    ).returncode
    with suppress(OSError):
        note.parent.mkdir(parents=True, exist_ok=True)
        note.write_text("works" if works else "fails")
    return works


KNOWN_INTERNALS: bool = _are_known()

if __name__ == "__main__":
    import numpy as np

    from fepost.jit.bound import Bound, call
    from fepost.jit.kernel import internal, uncached
    from fepost.jit.lanes import WIDTH, lane_sum, load

    summed: Callable[..., float] = internal(lambda values, factor: lane_sum(factor * load(values, 0)))
    total = Bound(uncached(lambda values, factor: summed(values, factor)), np.ones(WIDTH, np.float32), like=(1.0,))
    sys.exit(numba.njit(lambda bound: call(bound, (2.0,)))(total) != 2 * WIDTH)
