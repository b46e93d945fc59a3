"""The functions that a phase is compiled to. `c` holds the coefficients: what depends on T, P and parameters alone.

binary      level(T, P, parameters, c)
            point(x1, x2, c, out)                     out = G, dG/dx, d²G/dx²
            table(n, x1, x2, parameters, rows)        what depends on x alone, in rows of n
            grid(n, first, stop, c, rows, out)        the three of `point`, in rows of n, at nodes first to stop - 1
            side(x1, x2, c, out)                      out = a number that changes where a choice in G does
gradient    level(T, P, parameters, c)
            point(x, c, out)                          out = G, then ∂G/∂xi with the fractions taken as independent
properties  many(n, x, T, P, parameters, out)         n rows of x; n rows of G, ∂G/∂T and each ∂G/∂xi
rates       many(n, x, T, P, parameters, out)         n rows of x; n rows of G, ∂G/∂T and ∂G/∂P, per mole of components
internal    level(T, P, parameters, c)
            value(y, c, out)                          out = G, each amount Ni, the least room between bounds, and `side`
            scan(y, c, j, n, shares, out)             out = G/N, with y[j] and y[j + 1] from two rows of n `shares`
            curve(y, c, plane, blocks, along, out, rates)

For a phase with internal variables the inputs y are the fractions that `variables.py` describes. `plane` has a
potential λi for each component, and then K. `curve` serves Newton's method on F = G/N - Σ λi·xi + K·Σ xi·ln xi, with
N = Σ Ni and xi = Ni/N. It gives in `out` F, G, each Ni, each ln xi, and N·∂F/∂y. For each of the `blocks` of directions
in `along`, it gives in `rates` how each Ni and N·∂F/∂y change, with F and ln x held. A row of a block has LANES
directions. Where `scan` gives no finite number, `value` tells why.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from .assembly import DECLARATIONS, LANES, Function
from .graph import Shape
from .logarithm import quick_log
from .program import COMPOSITION, DIRECTION, LEVEL, Program, Value


class Module(NamedTuple):
    functions: list[Function]
    coefficients: int = 0
    rows: int = 0  # of its table
    switches: int = 0  # choices that depend on composition


def _handed_over(program: Program, results: list[Value], inner: Callable[[int], bool], outer: set[int]) -> list[Value]:
    """The values of the `outer` stages that the results, or their operations of the `inner` stages, use."""
    used = [x for v in program.needed(results) if inner(program.stages[v]) for x in program.steps[v].operands]
    return list(dict.fromkeys(v for v in (*used, *results) if program.stages[v] in outer and program.number(v) is None))


def _level(program: Program, results: list[Value]) -> tuple[Function, list[Value]]:
    coefficients = _handed_over(program, results, lambda stage: stage > LEVEL, {0, LEVEL})
    level = Function(program, "level", "ddpp")
    level.values[program.T], level.values[program.P], parameters, c = level.arguments
    level.read(program.slots, parameters)
    level.write(coefficients, c)
    return level, coefficients


def _side(program: Program) -> Value:
    """A number that changes where a choice in G does."""
    weighted = [[program.constant(math.sqrt(k + 2.1)), switch] for k, switch in enumerate(program.switches())]
    return program.add([program.multiply(factors) for factors in weighted])


def _binary(program: Program, shape: Shape) -> Module:
    x1, x2 = program.fractions
    across = {x1: program.constant(-1), x2: program.one}
    slope = program.derivatives([program.G], across)
    results = [program.G, *slope, *program.derivatives(slope, across)]
    side = _side(program)
    level, coefficients = _level(program, [*results, side])
    tabulated = _handed_over(program, results, lambda stage: stage == COMPOSITION | LEVEL, {COMPOSITION})

    at_points = [Function(program, name, "ddpp") for name in ("point", "side")]
    for function, wanted in zip(at_points, (results, [side]), strict=True):
        function.values[x1], function.values[x2], c, out = function.arguments
        function.read(coefficients, c)
        function.write(wanted, out)

    table = Function(program, "table", "ipppp")
    n, first_fractions, second_fractions, parameters, rows = table.arguments
    table.read(program.slots, parameters)
    with table.loop(0, n) as i:
        table.read([x1], table.offset(first_fractions, i))
        table.read([x2], table.offset(second_fractions, i))
        table.write(tabulated, table.offset(rows, i), n)

    grid = Function(program, "grid", "iiippp")
    n, first, stop, c, rows, out = grid.arguments
    grid.read(coefficients, c)
    with grid.loop(first, stop) as i:
        grid.read(tabulated, grid.offset(rows, i), n)
        grid.write(results, grid.offset(out, i), n)
    return Module([level, *at_points, table, grid], len(coefficients), len(tabulated), len(program.switches()))


def _at_fractions(program: Program, name: str, coefficients: list[Value], results: list[Value]) -> Function:
    function = Function(program, name, "ppp")
    x, c, out = function.arguments
    function.read(program.fractions, x)
    function.read(coefficients, c)
    function.write(results, out)
    return function


def _gradient(program: Program, shape: Shape) -> Module:
    results = [program.G, *program.gradient([(program.G, program.one)])]
    level, coefficients = _level(program, results)
    functions = [level, _at_fractions(program, "point", coefficients, results)]
    return Module(functions, len(coefficients), switches=len(program.switches()))


def _many(program: Program, results: list[Value]) -> Module:
    many = Function(program, "many", "ippppp")
    n, x, T, P, parameters, out = many.arguments
    many.read(program.slots, parameters)
    with many.loop(0, n) as i:
        many.read(program.fractions, many.offset(x, i, len(program.fractions)))
        many.read([program.T], many.offset(T, i))
        many.read([program.P], many.offset(P, i))
        many.write(results, many.offset(out, i, len(results)))
    return Module([many])


def _properties(program: Program, shape: Shape) -> Module:
    by_T = program.derivatives([program.G], {program.T: program.one})
    return _many(program, [program.G, *by_T, *program.gradient([(program.G, program.one)])])


def _rates(program: Program, shape: Shape) -> Module:
    amounts = program.results[1 : 1 + shape.amounts]
    G = program.multiply([program.G, program.power(program.add(amounts), -1)]) if amounts else program.G
    return _many(program, [G, *(program.derivatives([G], {v: program.one})[0] for v in (program.T, program.P))])


def _scan(program: Program, shape: Shape, coefficients: list[Value], result: Value) -> Function:
    scan = Function(program, "scan", "ppiipp")
    if shape.pairs:
        y, c, j, n, shares, out = scan.arguments
        scan.read(program.fractions, y)
        scan.read(coefficients, c)
        varied = {program.fractions[k + side] for k in shape.pairs for side in (0, 1)}
        for value in (wanted := program.needed([result], scan.values)):
            if varied.intersection(program.steps[value].operands):
                varied.add(value)
        scan.compute(value for value in wanted if value not in varied)
        with scan.loop(0, n, "quick_log") as i:
            for k in shape.pairs:
                scan.read_if(j, k, program.fractions[k : k + 2], scan.offset(shares, i), n)
            scan.write([result], scan.offset(out, i))
    return scan


def _internal(program: Program, shape: Shape) -> Module:
    p, n = program, shape.amounts
    amounts, values = p.results[1 : 1 + n], [*p.results[: 2 + n], _side(p)]
    *plane, K = [p.input(f"plane{i}", COMPOSITION) for i in range(n + 1)]
    per_mole = p.one if shape.molar else p.power(p.add(amounts), -1)
    x = [p.multiply([N, per_mole]) for N in amounts]
    ln_x = [p.zero if fraction == p.zero else p.let("log", fraction) for fraction in x]
    mu = [p.add([tilt, p.negative(p.multiply([K, ln]))]) for tilt, ln in zip(plane, ln_x, strict=True)]
    F = p.add([p.multiply([p.G, per_mole]), *(p.negative(p.multiply(pair)) for pair in zip(mu, x, strict=True))])
    weights = [p.let("add", p.negative(F), p.negative(potential)) for potential in mu]
    gradient = p.gradient([(p.G, p.one), *zip(amounts, weights, strict=True)])
    results = [F, p.G, *amounts, *ln_x, *gradient]
    along = [p.input(f"along{j}", DIRECTION | COMPOSITION) for j in range(shape.components)]
    rates = p.derivatives(
        [*amounts, *gradient], dict(zip(p.fractions, along, strict=True)) | dict.fromkeys(weights, p.zero)
    )
    scanned = p.select(p.let("less", p.results[1 + n], p.zero), p.constant(math.inf), p.multiply([p.G, per_mole]))
    level, coefficients = _level(p, [*values, *results, *rates, scanned])

    curve = Function(p, "curve", "pppippp")
    y, c, tilts, blocks, directions, out, changes = curve.arguments
    for inputs, pointer in ((p.fractions, y), (coefficients, c), ([*plane, K], tilts)):
        curve.read(inputs, pointer)
    curve.write(results, out)
    curve.compute(value for value in p.needed(rates, curve.values) if not p.stages[value] & DIRECTION)
    with curve.loop(0, blocks) as i:
        curve.read(along, curve.offset(directions, i, LANES * len(along)), LANES)
        curve.write(rates, curve.offset(changes, i, LANES * len(rates)), LANES, wide=True)
    functions = [level, _at_fractions(p, "value", coefficients, values), _scan(p, shape, coefficients, scanned), curve]
    return Module(functions, len(coefficients), 0, len(p.switches()))


def emit(shape: Shape, kind: str) -> tuple[str, tuple[int, int, int]]:
    """The text of the module, and its numbers of coefficients, table rows and switches."""
    writers = {
        "binary": _binary,
        "gradient": _gradient,
        "properties": _properties,
        "rates": _rates,
        "internal": _internal,
    }
    module = writers[kind](Program(shape), shape)
    return DECLARATIONS + quick_log() * bool(shape.pairs) + "".join(map(str, module.functions)), module[1:]
