"""The decorator that compiles a kernel."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from fepost.arrays import Floats
from fepost.jit.internals import KNOWN_INTERNALS

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {
    "nogil": True,  # threads come from execution.chunks
    "error_model": "numpy",  # division by zero gives inf or NaN, and needs no test in inner loops
    "fastmath": {"contract"},  # fused multiply-add only: NaN keeps its meaning
}
_INTERNAL_OPTIONS = {
    "no_cfunc_wrapper": True,
    "_nrt": False,  # no reference counts on array arguments; it also makes any allocation a compile error
}


def kernel(function: Function) -> Function:
    """Compile on first call and keep the result on disk. Kernels cannot allocate: callers pass scratch arrays."""
    return _cached(function, function.__module__)


def generic(function: Function) -> Function:
    """A kernel for types that its module does not know. Its cache names them, so it ends with any change to fepost."""
    return _cached(function, None)


def uncached(function: Function) -> Function:
    """A kernel that is made at run time, as round a user's function, and so cannot be kept on disk."""
    return cast(Function, _compiler(function))


def _cached(function: Function, module: str | None) -> Function:
    compiled = _compiler(function)
    if KNOWN_INTERNALS:
        from fepost.jit.cache import keep_on_disk

        keep_on_disk(compiled, module)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A small kernel that is called only from other kernels, and becomes part of them."""
    return cast(Function, _compiler(function, forceinline=True, no_cpython_wrapper=True))


def internal(function: Function) -> Function:
    """A larger kernel that is called only from other kernels, by name. It compiles sooner."""
    return cast(Function, _compiler(function, no_cpython_wrapper=True))


def _compiler(function: Function, **options: bool) -> Any:
    if not KNOWN_INTERNALS:
        return numba.njit(**_OPTIONS)(function)
    from fepost.jit.compiler import KernelCompiler, LinkingCompiler

    compiler = LinkingCompiler if options.get("no_cpython_wrapper") else KernelCompiler
    compiled = numba.njit(**_OPTIONS, **_INTERNAL_OPTIONS, **options, pipeline_class=compiler)(function)
    # numba would compile it anew for each constant that a caller passes.
    typed = compiled.get_call_template
    compiled.get_call_template = lambda args, keywords: typed(tuple(map(numba.types.unliteral, args)), keywords)
    return compiled


def kernel_input(values: NDArray[Any]) -> Floats:
    """Make the array contiguous, float64 and read-only: any other form would compile the kernels once more."""
    view = np.require(values, np.float64, ["C", "A", "E"]).view()
    view.flags.writeable = False
    return view
