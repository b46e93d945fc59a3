"""Find every branch of a phase with internal variables at one level: `arcs.curves`.

Each seed is settled, and the minimum that it reaches is traced, unless it lies on a known curve. Where a branch ends,
the minimum that it falls into is a further seed.
"""

import math

from ..binary.envelope import note_absence
from ..binary.memory import OK, Arc, Place, Work
from ..inner.phase import SITE, Inner, apart, copy_fractions, flow, tilt
from ..jit import kernel
from ..structs import Doubles
from .curves import UNKNOWN, trace_curve, whether_known
from .places import (
    ROUGH,
    SEED,
    TRIAL,
    TWIN,
    between,
    copy_place,
    sample_after,
    settle_at,
    tau,
)


@kernel
def _settle_seed(work: Work, inner: Inner, s: Place, K: float) -> bool:
    """Settle where the seed would about keep its composition. A large K holds it there, so that it finds a branch that
    only a narrow range of slopes has."""
    at = 0.0
    s.x1 = s.x2 = 0.5
    for _ in range(1 if inner.direct >= 0 else 2):
        inner.RT, inner.plane[0], inner.plane[1], inner.plane[2] = work.RT, -at * s.x2, at * s.x1, K
        if not inner.expand(inner, s.y):
            return False
        tilt(inner, 1)
        change = -flow(inner, 1, inner.step) / flow(inner, 1, inner.lean)
        at, s.x1, s.x2 = at + change if abs(change) < 1e9 else at, inner.x[0], inner.x[1]
    if K > work.RT and settle_at(work, s, at, K, 0.03):
        at = tau(work, s)
    return settle_at(work, s, at, work.RT, ROUGH)


@kernel
def _is_near_known(work: Work, inner: Inner, s: Place) -> bool:
    """Whether a start from the scan of a fluid's density is as near to a known curve as the scan can tell."""
    arcs, twin = work.arcs, work.arcs.spare[TWIN]
    u = math.log(s.y[inner.direct + 1] / s.y[inner.direct])
    for k in range(arcs.n_curves):
        i = sample_after(work, arcs.curves[k], 1e30 * u, 1e30)
        if arcs.curves[k].first < i < arcs.curves[k].stop:
            a, b = arcs.samples[i - 1], arcs.samples[i]
            between(work, a, b, (u - a.u) / (b.u - a.u), twin)
            if apart(inner, s.y, twin.y, 1) < 0.07:
                return True
    return False


@kernel
def _is_scanned(inner: Inner) -> bool:
    """Whether a phase is like a fluid: any composition, and one `internal` variable."""
    return inner.direct >= 0 and inner.size == 4 and inner.kinds[2] != SITE


@kernel
def _trace_from(work: Work, p: int, seed: Doubles, held: bool) -> None:
    """Trace every new curve that a seed leads to, directly or where another ends."""
    arcs, inner, s = work.arcs, work.phases[p].inner, work.arcs.spare[SEED]
    for start in range(inner.find_starts(inner, seed)):
        s.phase, arcs.n_landings = p, 0
        copy_fractions(inner.size, inner.starts + start * inner.size, s.y)
        known = _is_scanned(inner) and _is_near_known(work, inner, s)
        found = not known and _settle_seed(work, inner, s, work.RT * (30.0 if held else 1.0))
        while found and work.status == OK and not inner.fault:
            if whether_known(work, s) == UNKNOWN:
                trace_curve(work, s)
            found = arcs.n_landings > 0
            if found:
                arcs.n_landings -= 1
                copy_place(work, arcs.landings[arcs.n_landings], s)


@kernel
def _seek_islands(work: Work, p: int, curve: Arc) -> None:
    """Near a critical azeotrope, a fluid's other branch may span only a little of x, and join no curve.

    It lies beside a place where this curve is soft in its density, but far from splitting in x.
    """
    samples, seed = work.arcs.samples, work.arcs.spare[TRIAL].y
    for i in range(curve.first + 1, curve.stop - 1):
        here = samples[i]
        is_softest = samples[i - 1].stiffness > here.stiffness <= samples[i + 1].stiffness
        if is_softest and here.stiffness < 0.05 and here.bend > 0.2 * work.RT and abs(here.u) < 7:
            for du in (0.0, -0.06, 0.06, -0.2, 0.2):
                copy_fractions(4, here.y, seed)
                seed[0], seed[1] = 1 / (1 + math.exp(here.u + du)), 1 / (1 + math.exp(-here.u - du))
                _trace_from(work, p, seed, False)


@kernel
def trace_phase(work: Work, p: int) -> None:
    arcs, inner = work.arcs, work.phases[p].inner
    arcs.n_curves, inner.RT = 0, work.RT
    # A seed that is held at its composition may lose its order there, so such seeds are also tried free.
    for k in range(inner.n_seeds * (2 if inner.n_alike else 1)):
        _trace_from(work, p, inner.seeds + k % inner.n_seeds * inner.size, k < inner.n_seeds and not _is_scanned(inner))
    for k in range(arcs.n_curves if _is_scanned(inner) and not work.blurred else 0):
        _seek_islands(work, p, arcs.curves[k])
    if arcs.n_curves == 0:
        note_absence(work, p, 0.0, 1.0)
