"""The decorator that compiles a kernel, and where the compiled code is kept."""

import functools
import hashlib
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numpy.typing import NDArray

from fepost.arrays import Floats
from fepost.files.inputs import program_digest

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCES = Path(__file__).parents[2]
_OPTIONS = {
    "nogil": True,  # threads come from execution.chunks
    "error_model": "numpy",  # division by zero gives inf or NaN, and needs no test in inner loops
    "fastmath": {"contract"},  # fused multiply-add only: NaN keeps its meaning
    "no_cfunc_wrapper": True,
    "_nrt": False,  # no reference counts on array arguments; it also makes any allocation a compile error
}


def kernel(function: Function) -> Function:
    """Compile on first call and keep the result on disk. Kernels cannot allocate: callers pass scratch arrays."""
    return _cached(function, _cache_folder(function.__module__))


def generic(function: Function) -> Function:
    """A kernel for types that its module does not know. Its cache names them, so it ends with any change to fepost."""
    return _cached(function, _cache_folder(None))


def _cached(function: Function, folder: Path | None) -> Function:
    compiled = _compiler(function)
    if folder is not None:
        # numba reads this setting while it sets up one function's cache, so other packages never see ours.
        theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = theirs
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A small kernel that is called only from other kernels, and becomes part of them."""
    return cast(Function, _compiler(function, forceinline=True, no_cpython_wrapper=True))


def internal(function: Function) -> Function:
    """A larger kernel that is called only from other kernels. Without an entry for Python it compiles sooner."""
    return cast(Function, _compiler(function, no_cpython_wrapper=True))


def _compiler(function: Function, **options: bool) -> Any:
    compiled = numba.njit(**_OPTIONS, **options)(function)
    # numba would compile it anew for each constant that a caller passes.
    typed = compiled.get_call_template
    compiled.get_call_template = lambda args, keywords: typed(tuple(map(numba.types.unliteral, args)), keywords)
    return compiled


def kernel_input(values: NDArray[Any]) -> Floats:
    """Contiguous, float64 and read-only: each other form of array would compile the kernels once more."""
    view = np.require(values, np.float64, ["C", "A", "E"]).view()
    view.flags.writeable = False
    return view


@functools.cache
def _cache_folder(module: str | None) -> Path | None:
    """A folder named after the source of the module and of all that it imports, or None if none can be written.

    numba notices a change only in a kernel's own file. Without this, an upgrade of a kernel that it calls would
    leave stale machine code in use.
    """
    sources = map(_source, sorted(_imports(module, set()))) if module else [program_digest().encode()]
    digest = hashlib.sha256(b"".join(sources))
    home = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("fepost", appauthor=False)
    folder = Path(home) / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None


def _imports(module: str, found: set[str]) -> set[str]:
    if module not in found:
        found.add(module)
        for name in re.findall(rb"^from (fepost[\w.]*) import", _source(module), re.MULTILINE):
            _imports(name.decode(), found)
    return found


@functools.cache
def _source(module: str) -> bytes:
    path = _SOURCES.joinpath(*module.split("."))
    return (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_bytes()
