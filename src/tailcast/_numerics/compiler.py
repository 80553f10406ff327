"""Compiling a kernel, and the kernels that it calls, in one pass.

Left to itself, numba optimises every function, wraps it for Python and for C, and turns it into machine code; and it
does all that again in each caller, into which the function is inlined. Here a kernel that another calls is only
translated, to a fragment. The kernel that Python calls is then optimised once, with its fragments in place.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar

from llvmlite.binding import Linkage
from numba import config, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags, compile_extra
from numba.core.registry import CPUDispatcher
from numba.core.typing.templates import AbstractTemplate

from tailcast._numerics.kernel_cache import keep_compiled
from tailcast._startup import announce_compiling, collector_paused

_OPTIONS = {
    "nopython": True,
    "error_model": "numpy",
    # Sums may be reordered and products fused, which lets loops vectorise; NaN and infinity keep their meaning.
    "fastmath": {"reassoc", "contract", "arcp", "nsz"},
    # A loop vectorises only if all that it calls is inlined.
    "forceinline": True,
    "no_cfunc_wrapper": True,
}
#: A fragment with more basic blocks than this is called, not inlined, where several places need it.
_MOST_BLOCKS_INLINED = 100
#: How the names of compiled Python functions begin.
_MANGLED = "_ZN"


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    if config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    kernel = _Kernel(function, targetoptions=dict(_OPTIONS), pipeline_class=_WholeCompiler)
    keep_compiled(kernel)
    return kernel


class _Kernel(CPUDispatcher):
    """What Python calls. Other kernels see only its ``_numba_type_``."""

    @cached_property
    def _numba_type_(self) -> Any:
        return types.Function(type("Call", (_Call,), {"key": self.py_func, "kernel": self, "signatures": {}}))

    def compile(self, sig: Any) -> Any:
        with collector_paused():
            return super().compile(sig)


class _Call(AbstractTemplate):
    """How numba types one kernel's call of another. The first call with these types makes the fragment."""

    kernel: ClassVar[Any]
    #: Of the fragments made so far, by their arguments' types.
    signatures: ClassVar[dict[tuple[Any, ...], Any]]

    def generic(self, args: Any, kws: Any) -> Any:
        parameters, given = self.kernel.fold_argument_types(args, kws)
        # Each literal has a type of its own, for which numba would compile again.
        plain = tuple(map(types.unliteral, given))
        if plain not in self.signatures:
            self.signatures[plain] = self._translate(plain).replace(pysig=parameters)
        return self.signatures[plain]

    def _translate(self, arguments: tuple[Any, ...]) -> Any:
        function, target = self.kernel.py_func, self.kernel.targetctx
        flags: Any = Flags()
        self.kernel.targetdescr.options.parse_as_flags(flags, _OPTIONS)
        flags.no_compile = flags.no_cpython_wrapper = True
        library = _Fragment(target.codegen(), function.__qualname__)
        result = compile_extra(self.context, target, function, arguments, None, flags, {}, library)
        target.insert_user_function(function, result.fndesc, [library])
        return result.signature


class _Fragment(JITCodeLibrary):
    """Code that is only ever linked into other code."""

    #: Its size, with that of the fragments that it calls.
    blocks = 0

    def add_ir_module(self, ir_module: Any) -> None:
        defined = [function for function in ir_module.functions if not function.is_declaration]
        self.blocks = sum(len(function.blocks) for function in defined)
        self.blocks += sum(getattr(library, "blocks", 0) for library in self._linking_libraries)
        if self.blocks > _MOST_BLOCKS_INLINED:
            for function in defined:
                function.attributes.discard("alwaysinline")
        super().add_ir_module(ir_module)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Whole(JITCodeLibrary):
    """A kernel with its fragments, and the wrapper through which Python calls it."""

    def add_ir_module(self, ir_module: Any) -> None:
        # The wrapper is long and only passes arguments along, so it is not worth optimising.
        if ir_module.name == "wrapper":
            for function in ir_module.functions:
                if not function.is_declaration:
                    function.attributes.add("noinline")
                    function.attributes.add("optnone")
        super().add_ir_module(ir_module)

    def _optimize_functions(self, ll_module: Any) -> None:
        if ll_module.name == "wrapper":
            ll_module.data_layout = self._codegen._data_layout
        else:
            super()._optimize_functions(ll_module)

    def _optimize_final_module(self) -> None:
        # Each kernel has its own optimised copy of what it calls. Under a shared name, the first copy loaded would
        # serve everyone; and the copies round differently, so results would depend on what a process had run before.
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr and function.name.startswith(_MANGLED):
                function.linkage = Linkage.internal
        super()._optimize_final_module()


class _WholeCompiler(Compiler):
    """Numba's own steps, which here fill a :class:`_Whole`. It runs only if the cache has no code."""

    def compile_extra(self, func: Any) -> Any:
        announce_compiling()
        self.state.library = _Whole(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)
