"""What one substance by name has beyond a mixture's parts: a melting line that leans, and a window to show it."""

import dataclasses
import math

from ..records import Limit, SystemRecord
from ..substances import handbooks
from ..substances.vapour_pressure import ATMOSPHERE
from .parts import Request
from .registry import Model

_HIGHEST = 1000.0  # bar, up to which a constant volume of melting serves


def with_solid(request: Request, model: Model) -> Request:
    found = request.found[0]
    has_data = found is not None and found.Tm and found.Hm and model.name != "pc-saft"
    return dataclasses.replace(request, solids=request.solids or bool(has_data))


def _melting_volume(request: Request, Tm: float) -> float | None:
    """The liquid's molar volume less the solid's, in cm³/mol."""
    if (found := request.found[0]) is None:
        return None
    liquid, solid = next(handbooks.liquid_volumes(found.CAS, found.M, Tm), None), handbooks.solid_volume(found.CAS, Tm)
    return round(liquid - solid, 2) if liquid and solid else None


def _rounded(value: float, up: bool) -> float:
    return 10.0 ** (math.ceil if up else math.floor)(math.log10(value))


def under_pressure(record: SystemRecord, request: Request) -> SystemRecord:
    """The record with its solid's volume of melting `dVm1`, and a window around its triple and critical points.

    The melting point is at 1 atm, or at the triple point if that lies higher.
    """
    found, where, phases = request.found[0], dict(record.where), list(record.phases)
    Tm, Tc, Pc = (value if isinstance(value := where.get(name), float) else None for name in ("Tm1", "Tc1", "Pc1"))
    if found and not Tc:
        Tc, Pc = found.critical_point or (None, None)
    coldest = Tm or (Tc and 0.5 * Tc)
    lowest = float(found.vapour_pressure(coldest)) if found and coldest and found.has_vapour_pressure else 1e-3
    sources, limits = list(record.sources), list(record.limits)
    if Tm and phases[-1].state == "solid":
        volume = _melting_volume(request, Tm)
        where |= {"dVm1": volume or 0.0, "Pm1": round(max(lowest, ATMOSPHERE), 5)}
        phases[-1] = dataclasses.replace(phases[-1], G=f"{phases[-1].G} - 0.1*dVm1*(P - Pm1)")
        if volume is None:
            note = f"No volume of melting is stored for {record.components[0]}, so its melting line is vertical."
            limits.append(Limit(f"{note} Set dVm1 in cm³/mol.", P=(0.0, 50.0), phase="S1"))
        else:
            sources.append(f"Volume of melting: from the densities of the {handbooks.CHEMSEP} and the handbooks.")
            note = f"The melting line is extrapolated above {_HIGHEST:g} bar, and only one solid form is known here."
            limits.append(Limit(note, P=(0.0, _HIGHEST), phase="S1"))
    window: dict[str, tuple[float, float] | None] = {"T": None, "P": None}
    if coldest and Tc and Pc:
        step = 10.0 if Tc > 100 else 1.0 if Tc > 10 else 0.1
        window["T"] = step * math.floor(0.75 * coldest / step), step * math.ceil(1.15 * Tc / step)
        window["P"] = _rounded(min(0.02 * lowest, 0.5), False), _rounded(3 * Pc, True)
    changed = {"where": where, "phases": (*phases,), "sources": (*sources,), "limits": (*limits,)}
    return dataclasses.replace(record, **changed, **window)  # type: ignore[arg-type]
