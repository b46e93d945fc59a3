"""Write the operations of a program as the text of an LLVM function. Every pointer is to doubles, and none overlap."""

import contextlib
import struct
from collections.abc import Iterable, Iterator, Sequence

from .graph import FUNCTIONS
from .program import DIRECTION, Program, Value

LANES = 4  # directions that are differentiated along at once

_TYPES = {"d": "double", "i": "i64", "p": "ptr noalias"}
_VECTOR = f"<{LANES} x double>"


def literal(number: float) -> str:
    return f"0x{struct.pack('>d', number).hex().upper()}"


_ZERO, _ONE, _NAN = literal(0.0), literal(1.0), "0x7FF8000000000000"


DECLARATIONS = "".join(
    f"declare double @{name}({'double, ' * (name == 'pow')}double) readnone nounwind\n" for name in (*FUNCTIONS, "pow")
)


class Function:
    """One function under construction. A letter of `signature` is a double, an integer or a pointer.

    A value that depends on a direction is a vector of LANES doubles.
    """

    def __init__(self, program: Program, name: str, signature: str) -> None:
        self.program, self.arguments = program, [f"%a{k}" for k in range(len(signature))]
        listed = ", ".join(
            f"{_TYPES[kind]} {argument}" for kind, argument in zip(signature, self.arguments, strict=True)
        )
        self.lines = [f"define void @{name}({listed}) nounwind {{", "start:"]
        self.values: dict[Value, str] = {}
        self._vectors: dict[Value, str] = {}
        self._log = "log"

    def line(self, text: str) -> str:
        """Add an instruction, and give the name of its result."""
        name = f"%v{len(self.lines)}"
        self.lines.append(f"{name} = {text}")
        return name

    def offset(self, pointer: str, index: str | int, stride: str | int = 1) -> str:
        if stride != 1:
            index = self.line(f"mul i64 {index}, {stride}")
        return self.line(f"getelementptr double, ptr {pointer}, i64 {index}")

    def _type(self, value: Value) -> str:
        return _VECTOR if self.program.stages[value] & DIRECTION else "double"

    def read(self, inputs: Iterable[Value], pointer: str, stride: str | int = 1) -> None:
        for k, value in enumerate(inputs):
            self.values[value] = self.line(f"load {self._type(value)}, ptr {self.offset(pointer, k, stride)}, align 8")

    def read_if(self, index: str, wanted: int, inputs: Sequence[Value], pointer: str, stride: str) -> None:
        """Read inputs again, if an integer argument has the wanted value."""
        before, chosen = [self.values[value] for value in inputs], self.line(f"icmp eq i64 {index}, {wanted}")
        self.read(inputs, pointer, stride)
        for value, old in zip(inputs, before, strict=True):
            self.values[value] = self.line(f"select i1 {chosen}, double {self.values[value]}, double {old}")

    def compute(self, results: Iterable[Value]) -> None:
        for value in self.program.needed(results, self.values):
            self.values[value] = self._operation(value)

    def write(self, results: Sequence[Value], pointer: str, stride: str | int = 1, wide: bool = False) -> None:
        """Compute whatever the results still need, and store them; as vectors, if `wide`."""
        self.compute(results)
        for k, result in enumerate(results):
            stored = f"{_VECTOR} {self._vector(result)}" if wide else f"double {self.values[result]}"
            self.lines.append(f"store {stored}, ptr {self.offset(pointer, k, stride)}, align 8")

    @contextlib.contextmanager
    def loop(self, first: str | int, stop: str, log: str = "log") -> Iterator[str]:
        """The function's one loop, which ends it. `log` names the function for its logarithms."""
        self._log = log
        self.lines += [f"%any = icmp slt i64 {first}, {stop}", "br i1 %any, label %body, label %end", "body:"]
        self.lines.append(f"%index = phi i64 [{first}, %start], [%next, %body]")
        yield "%index"
        self.lines += ["%next = add i64 %index, 1", f"%more = icmp slt i64 %next, {stop}"]
        self.lines += ["br i1 %more, label %body, label %end", "end:"]

    def _vector(self, value: Value) -> str:
        if self._type(value) == _VECTOR:
            return self.values[value]
        if value not in self._vectors:
            first = self.line(f"insertelement {_VECTOR} poison, double {self.values[value]}, i32 0")
            spread = f"shufflevector {_VECTOR} {first}, {_VECTOR} poison, <{LANES} x i32> zeroinitializer"
            self._vectors[value] = self.line(spread)
        return self._vectors[value]

    def _chain(self, instruction: str, kind: str, operands: Sequence[str]) -> str:
        result = operands[0]
        # Fused multiply-adds, and no other liberty: NaN and infinity mean that a phase is absent.
        for operand in operands[1:]:
            result = self.line(f"{instruction} contract {kind} {result}, {operand}")
        return result

    def _choose(self, test: str, left: str, right: str, kind: str, yes: str, no: str) -> str:
        return self.line(f"select i1 {self.line(f'fcmp {test} double {left}, {right}')}, {kind} {yes}, {kind} {no}")

    def _operation(self, value: Value) -> str:
        (operation, parts, detail), kind = self.program.steps[value], self._type(value)
        operands = [self.values[part] if kind == "double" else self._vector(part) for part in parts]
        if operation == "constant":
            return literal(float(detail))
        if operation in ("add", "multiply"):
            return self._chain("fadd" if operation == "add" else "fmul", kind, operands)
        if operation == "power":
            return self._chain("fmul", kind, operands * int(detail))
        if operation == "reciprocal":
            return self.line(f"fdiv double {_ONE}, {operands[0]}")
        if operation == "less":
            ordered = self._choose("oge", operands[0], operands[1], kind, _ZERO, _NAN)
            return self._choose("olt", operands[0], operands[1], kind, _ONE, ordered)
        if operation == "select":
            condition = self.values[parts[0]]
            otherwise = self._choose("oeq", condition, _ZERO, kind, operands[2], operands[0])
            return self._choose("oeq", condition, _ONE, kind, operands[1], otherwise)
        name = self._log if operation == "log" else operation
        return self.line(f"call double @{name}({', '.join(f'double {operand}' for operand in operands)})")

    def __str__(self) -> str:
        return "\n".join([*self.lines, "ret void", "}", ""])
