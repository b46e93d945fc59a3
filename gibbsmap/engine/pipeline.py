"""numba's compiler, cut down to what kernels need. It takes about two thirds of the time."""

from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen, compiler, compiler_machinery, registry, typed_passes, types, untyped_passes

# Kernels have no closures, array expressions or raises.
_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.GenericRewrites,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.IRLegalization,
    typed_passes.AnnotateTypes,
    typed_passes.NativeLowering,
    typed_passes.NoPythonBackend,
)


class _Part(codegen.JITCodeLibrary):
    """Code that is only ever part of an entry. numba would link, optimise and assemble it at every level of calls."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True


class _Whole(_Part):
    """An entry with all its kernels, which are optimised once, together, and may be merged into their callers."""

    def finalize(self) -> None:
        module, libraries = self._final_module, list(dict.fromkeys(self._linking_libraries))
        own = {function.name for function in module.functions if not function.is_declaration}
        for library in libraries:
            if isinstance(library, _Part):
                libraries += [other for other in dict.fromkeys(library._linking_libraries) if other not in libraries]
                module.link_in(library._final_module, preserve=True)
        for library in libraries:  # numba's own functions come in only if they are called already
            if not isinstance(library, _Part):
                module.link_in(library._get_module_for_linking(), preserve=True)
        for function in module.functions:
            if not function.is_declaration and function.name not in own:
                function.linkage = "internal"
        tuning = llvm.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_vectorization, tuning.loop_interleaving = True, False  # the loops are too short to gain by that
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(module, builder)
        self._finalize_final_module()


class EntryCompiler(compiler.CompilerBase):
    library: type[_Part] = _Whole

    def define_pipelines(self) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        self.state.library.enable_object_caching()
        self.state.flags.no_compile = self.library is _Part
        manager = compiler_machinery.PassManager("kernel")
        for step in _PASSES:
            manager.add_pass(step, step.name())
        manager.finalize()
        return [manager]


class KernelCompiler(EntryCompiler):
    library = _Part


class Kernel(registry.CPUDispatcher):
    """Compiled once for all constant arguments, where numba would compile once for each."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template(tuple(types.unliteral(kind) for kind in args), kws)

    def add_overload(self, result: Any) -> None:
        key = object()  # callers find the code by its entry point, and it has none
        self.overloads[tuple(result.signature.args)] = result._replace(entry_point=key)
        self.targetctx.insert_user_function(key, result.fndesc, [result.library])
