"""Machine code for a shape: compiled by numba's LLVM, kept on disk, and freed when nothing uses it."""

import ctypes
import functools
import struct
import threading
from typing import Any, Literal

from .. import cache
from .graph import Shape

Kind = Literal["binary", "gradient", "properties", "rates", "internal"]

# Shapes that stay loaded when no system holds them.
KEPT = 256

_FUNCTIONS = {
    "binary": ("level", "point", "table", "grid", "side"),
    "gradient": ("level", "point"),
    "properties": ("many",),
    "rates": ("many",),
    "internal": ("level", "value", "scan", "curve"),
}
_SIZES = struct.Struct("<qqq")
# Lines of a module beyond which it is compiled as it stands: optimising takes more than linear time.
_LONG = 6000
_MANY = ctypes.CFUNCTYPE(None, ctypes.c_int64, *[ctypes.c_void_p] * 5)
_LOCK = threading.Lock()


def _machine(effort: int = 2) -> Any:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    features = llvm.get_host_cpu_features().flatten()
    return target.create_target_machine(llvm.get_host_cpu_name(), features, effort, codemodel="jitdefault", jit=True)


def _compile(shape: Shape, kind: Kind) -> bytes:
    cache.announce("the Gibbs energies")
    import llvmlite.binding as llvm

    from .emit import emit

    text, sizes = emit(shape, kind)
    short = text.count("\n") < _LONG
    machine = _machine(2 if short else 0)
    with llvm.create_context() as context, llvm.parse_assembly(text, context) as module:
        module.triple, module.data_layout = machine.triple, str(machine.target_data)
        if short:
            passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
            passes.getModulePassManager().run(module, passes)
        return _SIZES.pack(*sizes) + bytes(machine.emit_object(module))


class Code:
    """Loaded functions, which `emit` describes. `addresses` has them by name."""

    def __init__(self, stored: bytes, kind: Kind) -> None:
        import llvmlite.binding as llvm

        self.coefficients, self.rows, self.switches = _SIZES.unpack_from(stored)
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
        self._object = stored[_SIZES.size :]
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(self._object))
        self._engine.finalize_object()
        self.addresses: dict[str, int] = {name: self._engine.get_function_address(name) for name in _FUNCTIONS[kind]}

    @functools.cached_property
    def many(self) -> Any:
        return _MANY(self.addresses["many"])


@functools.lru_cache(maxsize=KEPT)
def compiled(shape: Shape, kind: Kind) -> Code:
    """The shape's code, from memory, from disk, or new."""
    key = repr((cache.source_stamp("language/*.py"), kind, shape))
    with _LOCK:
        stored = cache.load(key)
        if stored is None:
            stored = _compile(shape, kind)
            cache.store(key, stored)
        return Code(stored, kind)
