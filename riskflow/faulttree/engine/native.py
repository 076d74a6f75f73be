"""The kernels as machine code.

numba compiles them once. Importing it takes longer than most trees take to solve, so the code is kept in the
user's cache folder, and later runs load it with llvmlite alone.
"""

import ctypes
import hashlib
import inspect
import platform
import sys
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import llvmlite
import llvmlite.binding as llvm

from riskflow.faulttree.engine import kernels, search
from riskflow.runtime.cache import Cache

Kernel = Callable[..., None]
_NO_BYTES = ctypes.c_char * 0  # stands for an array's address, even if it is empty
_alive: list[object] = []  # the code goes when its owner does


def run(kernel: Kernel, arrays: Sequence["memoryview[Any]"]) -> None:
    """Run a kernel's machine code on these arrays."""
    compiled(kernel)(*map(_NO_BYTES.from_buffer, arrays))


@cache
def compiled(kernel: Kernel) -> Kernel:
    """The kernel, taking the address of each array."""
    prototype = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * kernel.__code__.co_argcount)
    name = f"riskflow_{kernel.__name__}"
    kept, key = Cache("engine"), f"{kernel.__name__}-{_fingerprint()}.o"
    code = kept.get(key)
    if code is None:
        function = _compile(kernel)
        code = _object_code(function, name)
        if code is None:
            _alive.append(function)
            return prototype(function.address)
        kept.put(key, code)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _alive.append(engine)
    return prototype(engine.get_function_address(name))


def _machine() -> Any:
    """The LLVM target for any processor of this family, since a cache folder may move to another computer."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(opt=3, jit=True)


@cache
def _numba() -> Any:
    import numba
    from numba.extending import register_jitable

    for helper in (*kernels.HELPERS, *search.HELPERS):
        register_jitable(forceinline=True)(helper)
    return numba


def _compile(kernel: Kernel) -> Any:
    numba = _numba()
    kinds = {kernels.Ints: numba.int32, kernels.Reals: numba.float64}
    _, *arrays = inspect.signature(kernel).parameters.values()
    items = [numba.int64, *(kinds[array.annotation] for array in arrays)]
    # Inlined in its wrapper, a kernel is seen to raise nothing, and so needs nothing of numba.
    return numba.cfunc(numba.void(*map(numba.types.CPointer, items)), forceinline=True)(kernel)


def _object_code(function: Any, name: str) -> bytes | None:
    """A compiled kernel as an object file. None if it calls into numba, and so cannot run without it."""
    module = llvm.parse_assembly(function.inspect_llvm())
    outside = [item.name for item in (*module.functions, *module.global_variables) if item.is_declaration]
    if not all(name.startswith("llvm.") for name in outside):
        return None
    module.get_function(function.native_name).name = name
    return bytes(_machine().emit_object(module))


@cache
def _fingerprint() -> str:
    facts = (
        *map(inspect.getsource, (kernels, search)),
        llvmlite.__version__,
        sys.platform,
        platform.machine(),
    )
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]
