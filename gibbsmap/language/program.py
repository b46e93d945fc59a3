"""A shape as a list of one-operation sympy statements, and its derivatives by the chain rule.

sympy differentiates each statement on its own. Shared parts stay shared, so a derivative is a few times as long as the
formula, however far the definitions would expand.
"""

import functools
from collections.abc import Iterable, Mapping
from typing import Any

import sympy

from .graph import Shape

Expression = Any  # sympy has no annotations

# What a value depends on, as bits. A value with neither is the same throughout a diagram.
LEVEL, COMPOSITION = 1, 2

Less = sympy.Function("less")  # 1 or 0, and NaN if an operand is
Select = sympy.Function("select")
Power = sympy.Function("power")  # with any exponent but a small integer


@functools.cache
def _rule(function: Any) -> tuple[Expression, Expression]:
    argument = sympy.Dummy()
    return argument, sympy.diff(function(argument), argument)


class Program:
    """`statements` maps a symbol to one operation on symbols and integers, operands first. `G` is the result."""

    def __init__(self, shape: Shape) -> None:
        self.T, self.P = sympy.symbols("T P")
        self.fractions = sympy.symbols(f"x:{shape.components}")
        self.slots = sympy.symbols(f"p:{sum(node[0] == 'slot' for node in shape.nodes)}")
        self.statements: dict[Expression, Expression] = {}
        self._symbols: dict[Expression, Expression] = {}
        self._stage = {self.T: LEVEL, self.P: LEVEL, **dict.fromkeys(self.fractions, COMPOSITION)}
        built: list[Expression] = []
        for node in shape.nodes:
            built.append(self.let(self._build(node, built)))
        self.G = built[-1]

    def _build(self, node: tuple[Any, ...], built: list[Expression]) -> Expression:
        kind, *parts = node
        if kind in ("T", "P"):
            return getattr(self, kind)
        if kind == "integer":
            return sympy.Integer(parts[0])
        if kind in ("fraction", "slot"):
            return (self.fractions if kind == "fraction" else self.slots)[parts[0]]
        operands = [built[i] for i in parts]
        if kind in ("add", "multiply"):
            return (sympy.Add if kind == "add" else sympy.Mul)(*operands)
        if kind == "power":
            return sympy.Pow(*operands) if operands[1].is_Integer and operands[0].is_Symbol else Power(*operands)
        if kind in ("less", "select"):
            return (Less if kind == "less" else Select)(*operands)
        if kind == "sqrt":
            return Power(operands[0], sympy.S.Half)
        return getattr(sympy, kind)(*operands, evaluate=False)

    def stage(self, value: Expression) -> int:
        return self._stage.get(value, 0)

    def let(self, expression: Expression) -> Expression:
        """A symbol or a number that holds the expression, with a statement for each operation that is new."""
        if expression.is_Atom:
            return expression
        if expression in self._symbols:
            return self._symbols[expression]
        operands = [self.let(part) for part in expression.args]
        if expression.is_Pow and operands[1] < -1:  # one division serves every negative power
            operands = [self.let(1 / operands[0]), -operands[1]]
        elif expression.is_Add or expression.is_Mul:
            operands = self._gathered(expression.func, operands)
        statement = expression.func(*operands, evaluate=False)
        if statement not in self._symbols:
            symbol = self._symbols[statement] = sympy.Symbol(f"t{len(self.statements)}")
            self.statements[symbol] = statement
            self._stage[symbol] = functools.reduce(int.__or__, map(self.stage, operands))
        self._symbols[expression] = self._symbols[statement]
        return self._symbols[statement]

    def _gathered(self, operation: Any, operands: list[Expression]) -> list[Expression]:
        """Gather the operands in T and P alone, and those in x alone, so that each group leaves the inner loop."""
        groups: dict[int, list[Expression]] = {}
        for operand in operands:
            groups.setdefault(self.stage(operand) or LEVEL, []).append(operand)
        if len(groups) == 1:
            return operands
        inner = groups.pop(LEVEL | COMPOSITION, [])
        return [self.let(operation(*group)) for group in groups.values()] + inner

    def needed(self, results: Iterable[Expression]) -> list[Expression]:
        """The statements' symbols that the results rest on, in order."""
        wanted = set(results)
        for symbol, statement in reversed(self.statements.items()):
            if symbol in wanted:
                wanted.update(statement.args)
        return [symbol for symbol in self.statements if symbol in wanted]

    def derivative(self, result: Expression, direction: Mapping[Expression, int]) -> Expression:
        """The rate of change of `result` when the inputs move along `direction`."""
        rates = {symbol: sympy.Integer(rate) for symbol, rate in direction.items()}
        for symbol in self.needed([result]):
            statement = self.statements[symbol]
            if any(part in rates for part in statement.args):
                rate = self._rate(symbol, statement, [rates.get(part, sympy.S.Zero) for part in statement.args])
                if rate != 0:
                    rates[symbol] = self.let(rate)
        return rates.get(result, sympy.S.Zero)

    def _rate(self, symbol: Expression, statement: Expression, rates: list[Expression]) -> Expression:
        parts = statement.args
        if statement.func == Less:
            return 0
        if statement.func == Select:
            return Select(parts[0], *rates[1:]) if any(rate != 0 for rate in rates[1:]) else 0
        if statement.is_Add:
            return sympy.Add(*rates)
        if statement.is_Mul:
            return sympy.Add(*(sympy.Mul(r, *parts[:i], *parts[i + 1 :]) for i, r in enumerate(rates) if r != 0))
        if statement.func == Power:
            by_base = rates[0] * parts[1] * Power(parts[0], parts[1] - 1)
            return by_base if rates[1] == 0 else by_base + rates[1] * symbol * sympy.log(parts[0], evaluate=False)
        if statement.is_Pow:
            return sympy.diff(statement, parts[0]) * rates[0]
        argument, rule = _rule(statement.func)
        return rule.xreplace({argument: parts[0]}) * rates[0]
