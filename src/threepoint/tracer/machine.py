"""Machine code for a processor, and the memory that it works on."""

import functools
import itertools
from typing import NamedTuple

import llvmlite.binding as llvm
import numpy as np
from numpy.typing import NDArray

from threepoint.tracer.assembly import assemble
from threepoint.tracer.graph import Program

_ALIGNMENT = 128  # bytes: a slot of the widest code
_NUMBERS = itertools.count()


class Target(NamedTuple):
    processor: str
    features: str
    lanes: int

    @classmethod
    def here(cls) -> "Target":
        """With as many lanes as a vector register of this processor holds, and at least four."""
        features = llvm.get_host_cpu_features()
        return cls(llvm.get_host_cpu_name(), features.flatten(), 8 if features.get("avx512f") else 4)

    @property
    def has_avx512(self) -> bool:
        return self.lanes >= 8 or "+avx512f" in self.features.split(",")


def compile_program(program: Program, target: Target, effort: int = 2) -> bytes:
    """An object file. LLVM only chooses instructions and registers, so its `effort` changes no result."""
    module = llvm.parse_assembly(assemble(program, target.lanes, target.has_avx512))
    module.verify()
    return bytes(_machine(target, effort).emit_object(module))


class Library:
    """Loaded machine code. Its functions last as long as it does."""

    def __init__(self, code: bytes, *functions: str) -> None:
        builder = llvm.JITLibraryBuilder().add_object_img(code).add_current_process()
        for name in functions:
            builder.export_symbol(name)
        self._linked = builder.link(_linker(), f"traced-{next(_NUMBERS)}")

    def address(self, function: str) -> int:
        return int(self._linked[function])


def allocate(slots: int, lanes: int) -> NDArray[np.float64]:
    """Zeros, with a row for each slot and a column for each lane."""
    raw = np.zeros(slots * lanes + _ALIGNMENT // 8)
    skipped = -raw.ctypes.data % _ALIGNMENT // 8
    return raw[skipped : skipped + slots * lanes].reshape(slots, lanes)


@functools.cache
def _linker() -> llvm.LLJIT:
    return llvm.create_lljit_compiler(_machine(Target.here()), use_jit_link=True)


def _machine(target: Target, effort: int = 2) -> llvm.TargetMachine:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.Target.from_default_triple().create_target_machine(
        target.processor, target.features, opt=effort, reloc="pic", codemodel="small"
    )
