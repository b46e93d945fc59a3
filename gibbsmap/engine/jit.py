"""How kernels are compiled, cached, and given the compiled energies.

Kernels allocate nothing and raise nothing: callers own the memory, and a fault is a status. That frees them from
reference counts, which would cost more than their arithmetic.
"""

import gc
import pickle
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import caching, codegen, compiler, registry, serialize, types
from numba.extending import intrinsic

from .. import cache

_OPTIONS = {"nopython": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


class _Unfinished(codegen.JITCodeLibrary):
    """Code that is only ever linked into an entry, which optimises and assembles it all once.

    numba would do both again at every level of calls, and take several times as long.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _InnerCompiler(compiler.Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _Unfinished(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        self.state.flags.no_compile = True
        return super().define_pipelines()


class _Inner(registry.CPUDispatcher):
    """Compiled once for all constant arguments, where numba would compile once for each."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template(tuple(types.unliteral(kind) for kind in args), kws)

    def add_overload(self, result: Any) -> None:
        key = object()  # callers find the code by its entry point, and it has none
        self.overloads[tuple(result.signature.args)] = result._replace(entry_point=key)
        self.targetctx.insert_user_function(key, result.fndesc, [result.library])


class _Stored(caching.NullCache):
    """numba's own cache overlooks edits to called kernels, and trusts a damaged file. This one does neither."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._folder = "/".join(function.__module__.split(".")[1:-1])

    def _key(self, signature: Any) -> str:
        stamp = cache.source_stamp(f"{self._folder}/*.py", "engine/jit.py")
        return repr((stamp, numba.__version__, self._name, str(signature)))

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        stored = cache.load(self._key(signature))
        if stored is None:
            cache.announce("the solver, which takes some seconds and happens once")
            return None
        return compiler.CompileResult._rebuild(target_context, *pickle.loads(stored))

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:
            cache.store(self._key(signature), serialize.dumps(result._reduce()))


class _Entry(registry.CPUDispatcher):
    def compile(self, signature: Any) -> Any:
        """Compile without collecting garbage, which would add half to the wait."""
        collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile(signature)
        finally:
            if collecting:
                gc.enable()


def kernel(function: Callable[..., Any]) -> Any:
    """A function that only other kernels call."""
    return _Inner(function, targetoptions={**_OPTIONS, "no_cpython_wrapper": True}, pipeline_class=_InnerCompiler)


def entry(function: Callable[..., Any]) -> Any:
    """A function that Python calls, compiled on first use and kept on disk. Its kernels are in its own folder."""
    dispatcher = _Entry(function, targetoptions={**_OPTIONS, "nogil": True})
    dispatcher._cache = _Stored(function)
    return dispatcher


@intrinsic
def doubles(typing: Any, address: Any) -> Any:
    """The doubles at an address, to index."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

    return types.CPointer(types.float64)(types.int64), generate


@intrinsic
def address_of(typing: Any, array: Any) -> Any:
    """Where an array's data begin."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ptrtoint(context.make_array(array)(context, builder, arguments[0]).data, ir.IntType(64))

    return types.int64(array), generate


@intrinsic
def call(typing: Any, address: Any, *arguments: Any) -> Any:
    """Call a compiled energy function. Each argument is a float or an integer; a pointer is its address."""
    kinds = types.StarArgTuple.from_types([types.unliteral(kind) for kind in arguments])

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = [builder.extract_value(values[1], i) for i in range(len(kinds))]
        function = ir.FunctionType(ir.VoidType(), [operand.type for operand in operands])
        builder.call(builder.inttoptr(values[0], function.as_pointer()), operands)
        return context.get_dummy_value()

    return types.void(types.int64, kinds), generate
