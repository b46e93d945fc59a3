"""Where a model cannot hold, as far as the pure substances tell: its limits, whether it was named or chosen."""

import itertools
import math
from collections.abc import Sequence

from ..errors import argument
from ..records import Limit
from .parts import Request, outside
from .registry import Model

WATER = "7732-18-5"
NOT_METALS = {"H", "D", "He", "B", "C", "N", "O", "F", "Ne", "Si", "P", "S", "Cl", "Ar", "Se", "Br", "Kr", "I", "Xe"}

_STRONG_ACIDS = ("7647-01-0", "10035-10-6", "10034-85-2", "7697-37-2", "7664-93-9", "7601-90-3")
_FORMALDEHYDE = "50-00-0"
_DENSEST, _HOTTEST = 2000.0, 800.0  # bar and K
_NEAR_CRITICAL = 0.9


def ionised(request: Request) -> str | None:
    """The name of a salt or a strong acid, if there is water for it to dissolve in."""
    known = {name: it for name, it in zip(request.names, request.found, strict=True) if it}
    if all(it.CAS != WATER for it in known.values()):
        return None
    salts = (name for name, it in known.items() if len(it.elements) > 1 and it.elements - NOT_METALS)
    return next(itertools.chain(salts, (name for name, it in known.items() if it.CAS in _STRONG_ACIDS)), None)


def of_equation(request: Request, model: Model) -> list[Limit]:
    """Where an equation of state is too far from its data. No range is searched beyond these."""
    note = "Above {} {} is far from the data that it was fitted to."
    limits = [Limit(note.format(f"{_DENSEST:g} bar", model.title) + " Most liquids freeze there.", P=(0.0, _DENSEST))]
    if model.name == "psrk":
        # Its groups' energies are polynomials in T, which bring a liquid back in the heat.
        critical = [it.critical_point[0] for it in request.found if it and it.critical_point]
        T = float(round(max(_HOTTEST, 1.1 * max(critical, default=0))))
        limits.append(Limit(note.format(f"{T:g} K", model.title), T=(0.0, T)))
    return limits


def of_substances(request: Request, model: Model, dissolved: Sequence[int] = ()) -> list[Limit]:
    """Limits that follow from the pure substances alone."""
    limits, known = [], [(it, name) for it, name in zip(request.found, request.names, strict=True) if it]
    liquids = [(it, name) for it, name in known if request.names.index(name) + 1 not in dissolved]
    if not model.equation_of_state and (critical := [(it.Tc, name) for it, name in liquids if it.Tc]):
        Tc, name = min(critical)
        note = f"The liquid is near or above the critical point of {name}, {Tc:g} K, where this model fails. Use "
        limits.append(Limit(note + argument("model", "psrk") + ".", T=(0.0, round(_NEAR_CRITICAL * Tc, 1)), phase="L"))
    if not request.given:
        if salt := ionised(request):
            limits.append(
                Limit(f"In water, {salt} splits into ions, which this model leaves out. Expect large errors.")
            )
        if {WATER, _FORMALDEHYDE} <= {it.CAS for it, _ in known}:
            limits.append(Limit("Formaldehyde reacts with water, which this model leaves out. Expect large errors."))
    if not request.solids and (melting := [(it.Tm, name) for it, name in known if it.Tm]):
        Tm, name = max(melting)
        note = (
            f"Below {Tm:g} K {name} may freeze out, but this system has no solids. "
            "For a mixture by name, add them with "
        )
        limits.append(outside(Tm, math.inf, note + argument("solids", True) + ".", "L"))
    return limits
