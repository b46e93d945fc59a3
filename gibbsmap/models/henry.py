"""Gases dissolved in one solvent, by Henry's law.

GE/RT = Σ Ai·xi·xs with Ai = ln(Hi/fi), where fi is the fugacity of the gas as a pure liquid, real or extrapolated. A
trace of the gas then has the fugacity Hi·xi, and a gas that can condense makes a second liquid, as it should.
"""

from ..errors import GibbsmapError, argument
from ..records import Limit
from ..substances import pairs
from .excess_energies import each, total
from .parts import Part, Request, outside

_DILUTE_BELOW = 50.0  # bar


def gases(request: Request) -> list[int]:
    """All components but the solvent: the least volatile of those that have no given constant."""
    found = request.found
    free = [i for i in each(request.n) if f"H{i}" not in request.given]
    if not free:
        raise GibbsmapError("Every component has a Henry's constant, so none is the solvent. Leave the solvent's out.")
    solvent = max(free, key=lambda i: ((it := found[i - 1]) and it.Tb) or 0)
    return [i for i in each(request.n) if i != solvent]


def stand_in(request: Request, i: int) -> str | float | None:
    """The vapour pressure of a gas that has none stored: its given Henry's constant. None looks it up."""
    found = request.found[i - 1]
    return None if found and found.has_vapour_pressure else request.given.get(f"H{i}")


def henry(request: Request) -> Part:
    dissolved, found = gases(request), request.found
    (s,) = set(each(request.n)) - set(dissolved)
    part = Part("Henry's law", excess=f"R*T*x{s}*({total(f'A{i}*x{i}' for i in dissolved)})")
    for i in dissolved:
        gas, solvent, pair = found[i - 1], found[s - 1], f"{request.names[i - 1]} in {request.names[s - 1]}"
        part.names |= {f"A{i}": f"ln(H{i}) - ln(f{i})", f"f{i}": f"p{i}", f"H{i}": None}
        if f"H{i}" in request.given:
            part.sources.append(f"Henry's constant of {pair}: given.")
            continue
        H = gas and solvent and pairs.henry(gas.CAS, solvent.CAS)
        if not H or not H.range:
            raise GibbsmapError(
                f"No Henry's constant is stored for {pair}. Give H{i}, in bar per mole fraction, with "
                + argument("parameters")
                + "."
            )
        part.names[f"H{i}"] = H.text
        part.sources.append(f"Henry's constant of {pair}: {H.source}.")
        note = f"Henry's constant of {pair} is extrapolated outside {H.range[0]:.0f} to {H.range[1]:.0f} K."
        part.limits.append(outside(*H.range, note, "L"))
    note = f"Above {_DILUTE_BELOW:g} bar Henry's law is doubtful. Compare with " + argument("model", "psrk") + "."
    gap = "The second liquid is the condensed gas. By Henry's law its composition is only approximate."
    part.limits += [Limit(note, P=(0.0, _DILUTE_BELOW), phase="L"), Limit(gap, phase="L", gap=True)]
    return part
