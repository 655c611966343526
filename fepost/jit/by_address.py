"""Bound kernels that are called through their address, by numba's own convention."""

from collections.abc import Callable, Hashable
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import NativeValue, intrinsic, models, register_model, typeof_impl, unbox
from numpy.typing import NDArray

from fepost.jit.kernel import generic


class Bound:
    """A kernel with its first arguments filled in. `like` are examples of the others. Arrays are shared, not copied."""

    def __init__(self, function: Callable[..., Any], *first: Any, like: tuple[Any, ...] = ()) -> None:
        key = function, _outline(first), _outline(like)
        if key not in _LINKS:
            _LINKS[key] = _link(function, numba.typeof(first), numba.typeof(like))
        self.kind, blank, fill = _LINKS[key]
        self._memory, self._kept = blank.copy(), first
        fill(self._memory, first)
        self.address = self._memory.ctypes.data


_LINKS: dict[Hashable, tuple[Any, NDArray[np.uintp], Callable[..., None]]] = {}


def _outline(value: Any) -> Hashable:
    """Give all that decides a value's type. Each chunk binds its kernels anew, and `numba.typeof` is slow."""
    if isinstance(value, tuple):
        return type(value), *map(_outline, value)
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.c_contiguous, value.flags.f_contiguous, value.flags.writeable
    return value.kind.name if isinstance(value, Bound) else type(value).__name__


def _link(function: Any, kinds: Any, others: Any) -> tuple[Any, NDArray[np.uintp], Callable[..., None]]:
    """The type of the bound kernel, its memory without the arguments, and the function that stores those."""
    target, result = _compiled(function, (*kinds, *others))
    entry, _ = _compiled(_enter, (_MemoryType(kinds, result), others))
    context = function.targetctx
    memory = np.zeros(3 + context.get_abi_sizeof(context.get_data_type(kinds)) // np.uintp().itemsize, np.uintp)
    memory[:2] = entry, target
    return _BoundType(others, result), memory, _fill.compile((numba.typeof(memory), kinds))  # type: ignore[attr-defined]


class _BoundType(types.Type):  # type: ignore[misc]
    """The address of the memory: the entry's address, the kernel's, and the first arguments."""

    def __init__(self, arguments: Any, result: Any) -> None:
        self.arguments, self.result = arguments, result
        super().__init__(f"fepost.{type(self).__name__}({arguments} -> {result})")

    @property
    def key(self) -> Any:
        return self.arguments, self.result


class _MemoryType(_BoundType):
    """The same address as the entry sees it, for which `arguments` are the first ones."""


register_model(_BoundType)(models.OpaqueModel)
register_model(_MemoryType)(models.OpaqueModel)
typeof_impl.register(Bound)(lambda bound, _: bound.kind)


@unbox(_BoundType)
def _unbox(_: Any, bound: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(bound, "address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return NativeValue(pointer)


def _compiled(function: Any, kinds: tuple[Any, ...]) -> tuple[int, Any]:
    """The address of its machine code, and the type of its result."""
    function.compile(kinds)
    found = function.overloads[kinds]
    address = found.library.get_pointer_to_function(found.fndesc.llvm_func_name)
    if not address:
        raise TypeError(f"{function.__name__} has no machine code of its own. Make it a @kernel to bind it.")
    return address, types.unliteral(found.signature.return_type)


def _word(builder: Any, memory: Any, place: int, pointee: Any) -> Any:
    words = builder.bitcast(memory, cgutils.intp_t.as_pointer())
    return builder.bitcast(builder.gep(words, [cgutils.intp_t(place)]), pointee.as_pointer())


def _jump(context: Any, builder: Any, memory: Any, place: int, result: Any, kinds: Any, values: Any) -> Any:
    """Call the function whose address is in that word of the memory."""
    pointer = context.call_conv.get_function_type(result, kinds).as_pointer()
    function = builder.load(_word(builder, memory, place, pointer))
    status, value = context.call_conv.call_function(builder, function, result, kinds, values)
    with cgutils.if_unlikely(builder, status.is_error):
        context.call_conv.return_status_propagate(builder, status)
    return value


def _call(_: Any, bound: Any, arguments: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _jump(context, builder, values[0], 0, bound.result, signature.args, values)

    return bound.result(bound, bound.arguments), generate


def _forward(_: Any, memory: Any, others: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        kinds = memory.arguments
        first = context.unpack_value(builder, kinds, _word(builder, values[0], 2, context.get_data_type(kinds)))
        every = [
            *cgutils.unpack_tuple(builder, first, len(kinds)),
            *cgutils.unpack_tuple(builder, values[1], len(others)),
        ]
        return _jump(context, builder, values[0], 1, memory.result, (*kinds, *others), every)

    return memory.result(memory, others), generate


def _pack(_: Any, memory: Any, first: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        data = context.make_array(memory)(context, builder, values[0]).data
        context.pack_value(builder, first, values[1], _word(builder, data, 2, context.get_data_type(first)))

    return types.void(memory, first), generate


call: Any = intrinsic(_call)
"""call(bound, arguments): with a tuple of the others. It works only inside kernels."""
_forwarded: Any = intrinsic(_forward)
_packed: Any = intrinsic(_pack)


@generic
def _enter(memory: Any, others: Any) -> Any:
    return _forwarded(memory, others)


@generic
def _fill(memory: Any, first: Any) -> None:
    _packed(memory, first)
