"""The structs of the engine for two components.

Composition is u = ln(x2/x1), from which both fractions follow with all their digits. `slope` is dG/dx, and `bend` is
d(slope)/du = x1·x2·d²G/dx², which is RT for an ideal solution at every x.
"""

from collections.abc import Callable
from typing import Annotated

from ..inner.phase import Inner
from ..structs import Doubles, Elsewhere, Integers, Pointer, Struct

MAX_PIECES = 256
MAX_ARCS = 512
MAX_SAMPLES = 20_000
STENCIL = 6

OK, NO_PHASE, UNSOLVED, TOO_INTRICATE, OUT_OF_ROOM, NO_SOLUTION, NO_MINIMUM = range(7)

Pair = Annotated[Doubles, 2]


class Place(Struct):
    """One state of one phase. `phase` and `y`, its fractions, are kept only in a system with internal variables."""

    u: float
    x1: float
    x2: float
    G: float
    slope: float
    bend: float
    phase: int
    y: Doubles
    error: float  # the last step of Newton's method that led to it
    stiffness: float  # as in an Inner, as is the next
    side: float


class Phase(Struct):
    # The compiled energy, which language/emit.py describes. A phase with internal variables has `inner` instead.
    level: Callable[[float, float, Doubles, Doubles], None]
    point: Callable[[float, float, Doubles, Doubles], None]
    table: Callable[[int, Doubles, Doubles, Doubles, Doubles], None]
    grid: Callable[[int, int, int, Doubles, Doubles, Doubles], None]
    side: Callable[[float, float, Doubles, Doubles], None]
    n_parameters: int
    n_coefficients: int
    n_rows: int
    switches: bool  # whether G has a choice that depends on x, or a variable that may meet its bound
    has_inner: bool
    vapour: bool
    active: bool
    first: int  # node
    last: int

    inner: Elsewhere[Inner]
    parameters: Doubles
    c: Doubles
    rows: Doubles
    G: Doubles  # at the nodes, as are the next two
    slope: Doubles
    bend: Doubles
    absent: Annotated[Doubles, 6]  # the least and the greatest x, T and P at which G was not finite


class Piece(Struct):
    """A stretch of one phase from `low` to `high`. On the hull it is stable from `left` to `right`."""

    phase: int
    arc: int
    m: float  # the slope of the tie-line that follows it
    low: Place
    high: Place
    left: Place
    right: Place


class Dip(Struct):
    """Where a phase is less convex than on either side."""

    phase: int
    u: float
    x2: float
    bend: float


# An absent phase's least distance from the hull, or its distance at a pure end; a stable phase's least bend; the square
# of the range of slopes over which a piece is stable; the square of a gap's width.
DISTANCE, END, CURVATURE, REACH, GAP = range(5)


class Margin(Struct):
    """`phase` at `u`, measured from phase `a`, or from the tie-line between phases `a` and `b` if `b` is not -1."""

    kind: int
    value: float
    noise: float
    x2: float
    mark: float  # of its branch, as in a Field
    phase: int
    a: int
    b: int
    u: float
    ua: float
    ub: float
    m: float  # the slope there, and the fractions of the three, for phases with internal variables
    y: Doubles


class Field(Struct):
    """One stable piece of a slice, at its left and its right end. `mark` and `scale` tell its branch (`marks`)."""

    phase: int
    index: int  # its own
    u: Pair
    x1: Pair
    x2: Pair
    mark: Pair
    scale: Pair
    slope: Pair


class Slice(Struct):
    t: float  # T or ln P
    point: float  # the exact t if this slice and the next are a bracket, and NaN otherwise
    solved: bool  # whether that is a margin's root
    followed: bool  # from its neighbours, so that it has no hull of its own, and no margins
    before: int
    after: int
    fields: int
    n_fields: int
    margins: int
    n_margins: int


class Stencil(Struct):
    """The slices from which a new one is guessed: the two around it, and then some before it.

    A quantity is guessed as the sum of its values in them, each times its weight.
    """

    count: int
    share: float  # of the way from the first to the second
    t: Annotated[Doubles, STENCIL]
    weights: Annotated[Doubles, STENCIL]
    fields: Annotated[Integers, STENCIL]  # the first of each


class Sweep(Struct):
    """Slices in a linked list, of which slice 0 is the lowest. Each array has room for so many."""

    fixed: float
    along_T: bool
    even: bool  # whether slices are spread evenly in t, or else in exp(t)
    low: float  # T or P at the two ends
    high: float
    n_slices: int
    n_fields: int
    n_margins: int
    slice_room: int
    field_room: int
    margin_room: int
    slices: Pointer[Slice]
    fields: Pointer[Field]
    margins: Pointer[Margin]
    fractions: Doubles  # two of `Work.width` for each field, and then three for each margin


class Arc(Struct):
    """A convex stretch of one phase, as samples `first` to `stop` - 1 in order of slope."""

    phase: int
    first: int
    stop: int
    curve: int  # which it was cut from
    # Whether an end is that of the phase's range, so that the branch goes on at any slope beyond it.
    whole_low: bool
    whole_high: bool
    m: float  # the slope of a known tie-line to the next arc, or infinity
    piece: Piece  # the same stretch, for a formula


class Arcs(Struct):
    """What a system needs if any phase has internal variables. engine/arcs has the kernels, compiled only then."""

    add_formula: Callable[["Work"], None]
    find_hull: Callable[["Work"], None]
    measure: Callable[["Work", Sweep], None]
    remeasure: Callable[["Work", Margin], float]
    record: Callable[["Work", Sweep, int, int, Place], None]
    follow: Callable[["Work", Sweep, int], float]
    at_feed: Callable[["Work", Place], bool]

    n_samples: int
    n_arcs: int
    n_curves: int
    n_dips: int
    n_stable: int
    n_landings: int
    samples: Pointer[Place]
    fractions: Doubles  # `Work.width` for each sample, and before them for the places below
    arcs: Annotated[Pointer[Arc], MAX_ARCS]
    curves: Annotated[Pointer[Arc], MAX_ARCS]
    stable: Annotated[Pointer[Piece], MAX_PIECES]
    dips: Annotated[Pointer[int], MAX_PIECES]  # samples
    landings: Annotated[Pointer[Place], 8]  # where a branch that ended fell to
    spare: Annotated[Pointer[Place], 12]


class Work(Struct):
    find_hull: Callable[["Work", bool], None]  # hull.find_hull, which is compiled once for all entries
    T: float
    P: float
    RT: float
    status: int
    absences: int
    cost: int  # of one hull, in about a microsecond
    patience: int  # until Ctrl-C is next looked for

    n: int  # nodes
    u: Doubles
    x1: Doubles
    x2: Doubles
    hull_G: Doubles
    hull_slope: Doubles
    n_phases: int
    phases: Pointer[Phase]

    width: int  # the most fractions that a phase has; 0 if none has internal variables
    arcs: Elsewhere[Arcs]
    blurred: bool  # whether such a phase has an ordering line or a switch, at which the tip of a gap has few digits
    feed: Place
    stencil: Stencil

    out: Annotated[Doubles, 3]
    n_present: int
    n_lowest: int
    n_parts: int
    n_hull: int
    n_dips: int
    present: Annotated[Pointer[Piece], MAX_PIECES]
    lowest: Annotated[Pointer[Piece], MAX_PIECES]
    hull: Annotated[Pointer[Piece], MAX_PIECES]
    dips: Annotated[Pointer[Dip], MAX_PIECES]
