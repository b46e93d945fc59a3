"""Write a program as LLVM functions, the form in which numba hands its own code to the compiler.

Every pointer is to doubles, and no two overlap. `c` holds the coefficients: what depends on T, P and parameters alone.

binary      level(T, P, parameters, c)
            point(x1, x2, c, out)                     out = G, dG/dx, d²G/dx²
            table(n, x1, x2, parameters, rows)        what depends on x alone, in rows of n
            grid(n, first, stop, c, rows, out)        the three of `point`, in rows of n, at nodes first to stop - 1
gradient    level(T, P, parameters, c)
            point(x, c, out)                          out = G, then ∂G/∂xi with the fractions taken as independent
properties  many(n, x, T, P, parameters, out)         n rows of x; n rows of G, ∂G/∂T and each ∂G/∂xi
"""

import contextlib
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from llvmlite import ir

from .graph import Shape
from .program import COMPOSITION, LEVEL, Expression, Less, Power, Program, Select

_DOUBLE, _INTEGER = ir.DoubleType(), ir.IntType(64)
_TYPES = {"d": _DOUBLE, "i": _INTEGER, "p": _DOUBLE.as_pointer()}
# Fused multiply-adds, and no other liberty: NaN and infinity mean that a phase is absent.
_FLAGS = ("contract",)


class _Function:
    """One function under construction, and the values that it has so far."""

    def __init__(self, module: Any, program: Program, name: str, signature: str) -> None:
        function = ir.Function(module, ir.FunctionType(ir.VoidType(), [_TYPES[t] for t in signature]), name)
        function.attributes.add("nounwind")
        for argument, letter in zip(function.args, signature, strict=True):
            if letter == "p":
                argument.add_attribute("noalias")
        self.module, self.program, self.arguments = module, program, function.args
        self.builder = ir.IRBuilder(function.append_basic_block())
        self.values: dict[Expression, Any] = {}

    def _address(self, pointer: Any, k: int, stride: Any, offset: Any) -> Any:
        index = _INTEGER(k) if stride is None else self.builder.mul(_INTEGER(k), stride)
        return self.builder.gep(pointer, [index if offset is None else self.builder.add(index, offset)])

    def read(self, symbols: Iterable[Expression], pointer: Any, stride: Any = None, offset: Any = None) -> None:
        for k, symbol in enumerate(symbols):
            self.values[symbol] = self.builder.load(self._address(pointer, k, stride, offset))

    def write(self, results: Sequence[Expression], pointer: Any, stride: Any = None, offset: Any = None) -> None:
        """Compute whatever the results still need, and store them."""
        wanted = set(results)
        for symbol, statement in reversed(self.program.statements.items()):
            if symbol in wanted and symbol not in self.values:
                wanted.update(statement.args)
        for symbol, statement in self.program.statements.items():
            if symbol in wanted and symbol not in self.values:
                self.values[symbol] = self._operation(statement)
        for k, result in enumerate(results):
            self.builder.store(self._value(result), self._address(pointer, k, stride, offset))

    @contextlib.contextmanager
    def loop(self, first: Any, stop: Any) -> Iterator[Any]:
        builder, before = self.builder, self.builder.block
        body, after = builder.append_basic_block(), builder.append_basic_block()
        builder.cbranch(builder.icmp_signed("<", first, stop), body, after)
        builder.position_at_end(body)
        index = builder.phi(_INTEGER)
        index.add_incoming(first, before)
        yield index
        following = builder.add(index, _INTEGER(1))
        index.add_incoming(following, body)
        builder.cbranch(builder.icmp_signed("<", following, stop), body, after)
        builder.position_at_end(after)

    def _value(self, atom: Expression) -> Any:
        return self.values[atom] if atom.is_Symbol else _DOUBLE(float(atom) if atom.is_finite else math.nan)

    def _call(self, name: str, *operands: Any) -> Any:
        if name not in self.module.globals:
            function = ir.Function(self.module, ir.FunctionType(_DOUBLE, [_DOUBLE] * len(operands)), name)
            function.attributes.add("readnone")
            function.attributes.add("nounwind")
        return self.builder.call(self.module.globals[name], operands)

    def _chain(self, operation: Any, operands: Sequence[Any]) -> Any:
        result = operands[0]
        for operand in operands[1:]:
            result = operation(result, operand, flags=_FLAGS)
        return result

    def _operation(self, statement: Expression) -> Any:
        builder, operands = self.builder, [self._value(part) for part in statement.args]
        if statement.is_Add or statement.is_Mul:
            return self._chain(builder.fadd if statement.is_Add else builder.fmul, operands)
        if statement.is_Pow:
            exponent = int(statement.args[1])
            product = self._chain(builder.fmul, operands[:1] * abs(exponent))
            return product if exponent > 0 else builder.fdiv(_DOUBLE(1), product)
        if statement.func == Less:
            ordered = builder.select(builder.fcmp_ordered(">=", *operands), _DOUBLE(0), _DOUBLE(math.nan))
            return builder.select(builder.fcmp_ordered("<", *operands), _DOUBLE(1), ordered)
        if statement.func == Select:
            condition, yes, no = operands
            otherwise = builder.select(builder.fcmp_ordered("==", condition, _DOUBLE(0)), no, condition)
            return builder.select(builder.fcmp_ordered("==", condition, _DOUBLE(1)), yes, otherwise)
        return self._call("pow" if statement.func == Power else statement.func.__name__, *operands)

    def close(self) -> None:
        self.builder.ret_void()


def _handed_over(program: Program, results: list[Expression], inner: set[int], outer: set[int]) -> list[Expression]:
    """The values of the `outer` stages that the results, or their statements of the `inner` stages, use."""
    used = [p for s in program.needed(results) if program.stage(s) in inner for p in program.statements[s].args]
    return list(dict.fromkeys(v for v in (*used, *results) if v.is_Symbol and program.stage(v) in outer))


def _level(module: Any, program: Program, results: list[Expression]) -> list[Expression]:
    coefficients = _handed_over(program, results, {COMPOSITION, COMPOSITION | LEVEL}, {0, LEVEL})
    level = _Function(module, program, "level", "ddpp")
    level.values[program.T], level.values[program.P], parameters, c = level.arguments
    level.read(program.slots, parameters)
    level.write(coefficients, c)
    level.close()
    return coefficients


def _binary(module: Any, program: Program) -> tuple[int, int]:
    x1, x2 = program.fractions
    slope = program.derivative(program.G, {x1: -1, x2: 1})
    results = [program.G, slope, program.derivative(slope, {x1: -1, x2: 1})]
    coefficients = _level(module, program, results)
    tabulated = _handed_over(program, results, {COMPOSITION | LEVEL}, {COMPOSITION})

    point = _Function(module, program, "point", "ddpp")
    point.values[x1], point.values[x2], c, out = point.arguments
    point.read(coefficients, c)
    point.write(results, out)
    point.close()

    table = _Function(module, program, "table", "ipppp")
    n, first_fractions, second_fractions, parameters, rows = table.arguments
    table.read(program.slots, parameters)
    with table.loop(_INTEGER(0), n) as i:
        table.read([x1], first_fractions, offset=i)
        table.read([x2], second_fractions, offset=i)
        table.write(tabulated, rows, n, i)
    table.close()

    grid = _Function(module, program, "grid", "iiippp")
    n, first, stop, c, rows, out = grid.arguments
    grid.read(coefficients, c)
    with grid.loop(first, stop) as i:
        grid.read(tabulated, rows, n, i)
        grid.write(results, out, n, i)
    grid.close()
    return len(coefficients), len(tabulated)


def _gradient(module: Any, program: Program) -> tuple[int, int]:
    results = [program.G, *(program.derivative(program.G, {x: 1}) for x in program.fractions)]
    coefficients = _level(module, program, results)
    point = _Function(module, program, "point", "ppp")
    x, c, out = point.arguments
    point.read(program.fractions, x)
    point.read(coefficients, c)
    point.write(results, out)
    point.close()
    return len(coefficients), 0


def _properties(module: Any, program: Program) -> tuple[int, int]:
    results = [program.G, *(program.derivative(program.G, {v: 1}) for v in (program.T, *program.fractions))]
    many = _Function(module, program, "many", "ippppp")
    n, x, T, P, parameters, out = many.arguments
    many.read(program.slots, parameters)
    with many.loop(_INTEGER(0), n) as i:
        many.read(program.fractions, x, offset=many.builder.mul(i, _INTEGER(len(program.fractions))))
        many.read([program.T], T, offset=i)
        many.read([program.P], P, offset=i)
        many.write(results, out, offset=many.builder.mul(i, _INTEGER(len(results))))
    many.close()
    return 0, 0


def emit(shape: Shape, kind: str) -> tuple[str, int, int]:
    """The module as text, the number of coefficients, and the number of rows in its table."""
    module = ir.Module()
    writer = {"binary": _binary, "gradient": _gradient, "properties": _properties}[kind]
    coefficients, rows = writer(module, Program(shape))
    return str(module), coefficients, rows
