"""How kernels are compiled, cached, joined and interrupted.

Kernels allocate nothing and raise nothing: callers own the memory, and a fault is a status. That frees them from
reference counts, which would cost more than their arithmetic.
"""

import functools
import gc
import inspect
import pickle
import typing
from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba.core import caching, cgutils, compiler, registry, serialize, types
from numba.extending import intrinsic

from .. import cache
from . import ahead
from .pipeline import EntryCompiler, Kernel, KernelCompiler
from .structs import PointerType, StructType, numba_type, stored

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"nopython": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


class _Stored(caching.NullCache):
    """numba's own cache overlooks edits to called kernels, and trusts a damaged file. This one does neither."""

    def __init__(self, function: Callable[..., Any]) -> None:
        files = cache.imported("/".join(function.__module__.split(".")[1:]) + ".py", within="engine")
        self.key = repr((cache.source_stamp(*files), numba.__version__, function.__module__, function.__qualname__))

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        stored = cache.load(self.key)
        return stored and compiler.CompileResult._rebuild(target_context, *pickle.loads(stored))

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:
            cache.store(self.key, serialize.dumps(result._reduce()))


def kernel(function: _Function) -> _Function:
    """A function that only other kernels call."""
    return Kernel(function, targetoptions={**_OPTIONS, "no_cpython_wrapper": True}, pipeline_class=KernelCompiler)


def _argument_types(function: Callable[..., Any]) -> tuple[Any, ...]:
    hints = typing.get_type_hints(function, include_extras=True)
    return tuple(numba_type(hints[name]) for name in inspect.signature(function).parameters)


def _layout(kind: Any) -> np.dtype | None:
    """The dtype of the array that an argument of this type is given as."""
    if isinstance(kind, StructType | PointerType):
        return stored(kind.struct if isinstance(kind, StructType) else kind.item)
    return np.dtype(str(kind.dtype)) if isinstance(kind, types.Array) else None


class Entry:
    """A kernel that Python calls, compiled on first use for the types of its annotations and kept on disk.

    A struct or a pointer is given as a contiguous array.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self.__doc__ = function, function.__doc__

    @functools.cached_property
    def _stored(self) -> _Stored:
        return _Stored(self._function)

    def _compile(self) -> tuple[Any, list[tuple[int, np.dtype]], Any]:
        dispatcher = registry.CPUDispatcher(
            self._function, targetoptions={**_OPTIONS, "nogil": True}, pipeline_class=EntryCompiler
        )
        dispatcher._cache, kinds, collecting = self._stored, _argument_types(self._function), gc.isenabled()
        arrays = [(k, layout) for k, kind in enumerate(kinds) if (layout := _layout(kind)) is not None]
        gc.disable()  # collecting garbage would add half to the wait
        try:
            return dispatcher.compile(kinds), arrays, dispatcher
        finally:
            if collecting:
                gc.enable()

    @functools.cached_property
    def _compiled(self) -> tuple[Any, list[tuple[int, np.dtype]], Any]:
        if cache.has(self._stored.key):
            return self._compile()
        solver = ahead.solver_of(self._function.__module__)
        purpose = ahead.SOLVERS[solver][0] if solver in ahead.SOLVERS else "a solver"
        cache.announce(f"{purpose}, which takes some seconds and happens once")
        with cache.turn(self._stored.key) as shared:
            if shared:
                ahead.start(solver)
            return self._compile()

    def compile_unless_taken(self) -> None:
        """Put it in the cache, unless it is there or another process is doing so."""
        with cache.turn(self._stored.key, wait=False) as free:
            if free and not cache.has(self._stored.key):
                self._compile()

    def __call__(self, *arguments: Any) -> Any:
        code, arrays, _ = self._compiled
        for k, layout in arrays:
            given = arguments[k]
            if not ((given.dtype is layout or given.dtype == layout) and given.flags.c_contiguous):
                raise TypeError(f"Argument {k} of {self._function.__name__} must be a contiguous array of {layout}.")
        return code(*arguments)


entry = Entry


def _export(given: Any, *firsts: Any) -> Any:
    declared = _argument_types(given.dispatcher.py_func)
    kinds = (*firsts, *declared[len(firsts) :])
    given.dispatcher.compile(kinds)
    result = given.dispatcher.overloads[kinds]
    pointer = types.ExternalFunctionPointer(result.signature.return_type(*declared), None)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        context.add_linking_libs([result.library])
        outer = ir.Function(builder.module, context.get_value_type(pointer).pointee, f"{result.fndesc.mangled_name}.c")
        outer.linkage, inside = "internal", ir.IRBuilder(outer.append_basic_block())
        inner = context.declare_function(builder.module, result.fndesc)
        inside.ret(context.call_conv.call_function(inside, inner, pointer.sig.return_type, kinds, outer.args)[1])
        return outer

    return pointer(given, *firsts), generate


def _heed_signals(typer: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        python = context.get_python_api(builder)
        check = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(ir.IntType(32), []), "PyErr_CheckSignals"
        )
        lock = python.gil_ensure()
        raised = cgutils.is_not_null(builder, builder.call(check, []))
        python.gil_release(lock)
        with builder.if_then(raised, likely=False):
            context.call_conv.return_exc(builder)
        return context.get_dummy_value()

    return types.none(), generate


if typing.TYPE_CHECKING:

    def exported(function: _Function) -> _Function:
        """A kernel as a value for a struct's field. Other entries can then call it without compiling it again."""

    def exported_for(function: _Function, first: Any) -> _Function:
        """The same, compiled for a first argument like `first`, which may be of a subclass of what it declares."""

    def heed_signals() -> None:
        """Leave the entry at once if Ctrl-C was pressed. It takes Python's lock, and cannot be within `exported`."""

else:
    exported = intrinsic(lambda typer, function: _export(function))
    exported_for = intrinsic(lambda typer, function, first: _export(function, first))
    heed_signals = intrinsic(_heed_signals)
