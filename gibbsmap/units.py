"""Temperatures and pressures as people write them, to and from K and bar."""

import functools
import math
import numbers
import re
from typing import Any

from .errors import GibbsmapError, argument, joined

R = 8.314462618
BASE = {"T": "K", "P": "bar"}

_WORD = {"T": "temperature", "P": "pressure"}
_EXAMPLES = {"T": "K, °C or °F", "P": "bar, Pa, kPa, MPa, atm, mmHg, Torr or psi"}
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
# pint reads C as coulomb and F as farad, and minds the case. Its names for these spellings:
_SPELLINGS = {
    "degC": ("c", "°c", "ºc", "℃", "oc", "degc", "deg.c", "celsius"),
    "degF": ("f", "°f", "ºf", "℉", "degf", "deg.f", "fahrenheit"),
    "K": ("k", "°k", "degk", "kelvin"),
    "Pa": ("pa",),
    "hPa": ("hpa",),
    "kPa": ("kpa",),
    "bar": ("bar", "bara"),
    "atm": ("atm",),
    "mmHg": ("mmhg",),
    "torr": ("torr",),
    "psi": ("psi", "psia"),
}
_PINT_NAME = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings}
_TWINS = str.maketrans("СсКРа˚", "CcKPa°")  # Cyrillic letters, and a ring, that print as these
_LOWERED, _RAISED = str.maketrans("¹²³⁴⁻−", "1234--"), str.maketrans("1234-", "¹²³⁴⁻")
# Words with small powers, multiplied and divided. pint would work out any other arithmetic in the text.
_FACTOR = r"\(?[^\W\d]\w{0,39}(?:\^-?[1-4])?\)?"
_COMPOUND = re.compile(rf"{_FACTOR}(?:[*/]{_FACTOR}){{0,5}}")
_SYMBOL = {"degC": "°C", "degF": "°F", "torr": "Torr"}


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _pint_name(unit: str) -> str:
    word = "".join(unit.split()).translate(_TWINS)
    if word.casefold() in _PINT_NAME or not re.search(r"[*/·⋅^]|\w\s+[^\W\d]+[-−⁻]", unit):
        return _PINT_NAME.get(word.casefold(), "MPa" if word in ("mpa", "MPA", "Mpa") else word)
    product = re.sub(r"\s*([*/^()])\s*", r"\1", re.sub("[·⋅]", "*", unit.strip())).translate(_LOWERED)
    return re.sub(r"(?<=[^\W\d])(?:\^|\*\*)?(-?\d)(?!\w)", r"^\1", re.sub(r"\s+", "*", product))


@functools.lru_cache(maxsize=256)
def scale(unit: str, axis: str) -> tuple[float, float]:
    """(factor, offset) with which a value in `unit` is value*factor + offset in K (axis "T") or bar (axis "P")."""
    name = _pint_name(unit)
    if name == BASE[axis]:
        return 1.0, 0.0
    if (name, axis) == ("Pa", "P"):  # the handbooks' unit, for which no one should wait for pint
        return 1e-5, 0.0
    import pint

    try:
        if not _COMPOUND.fullmatch(name) or not re.fullmatch(r"([^()]|\([^()]+\))*", name):
            raise pint.UndefinedUnitError(name)
        quantity = _registry().Quantity
        offset = float(quantity(0.0, name).to(BASE[axis]).magnitude)
        factor = float((quantity(1.0, name) - quantity(0.0, name)).to(BASE[axis]).magnitude)
    except pint.DimensionalityError:
        force = re.sub("^(kg|lb)/", r"\1f/", name)
        advice = f"For a weight on an area, write {force}." if axis == "P" and force != name else ""
        advice = advice or f"Give {axis} in {_EXAMPLES[axis]}."
        raise GibbsmapError(f"{unit!r} is not a unit of {_WORD[axis]}. {advice}") from None
    except (pint.PintError, ValueError, TypeError):
        raise GibbsmapError(f"Unknown unit {unit!r}. Give {axis} in {_EXAMPLES[axis]}.") from None
    return factor, offset


def is_unit(word: str) -> bool:
    """Whether a word is a usual unit of temperature or pressure."""
    return _pint_name(word) in (*_SPELLINGS, "MPa")


def symbol(unit: str) -> str:
    """The unit as an axis or a header prints it."""
    name = _pint_name(unit)
    return _SYMBOL.get(name) or re.sub(r"\^(-?\d)", lambda power: power[1].translate(_RAISED), name).replace("*", "·")


def to_base(value: Any, unit: str, axis: str) -> Any:
    """A number or array in `unit`, in K or bar."""
    factor, offset = scale(unit, axis)
    return value * factor + offset


def from_base(value: Any, unit: str, axis: str) -> Any:
    """A number or array in K or bar, in `unit`."""
    factor, offset = scale(unit, axis)
    return (value - offset) / factor


def split(text: str, axis: str) -> tuple[float, str]:
    """The number and the unit, perhaps empty, of text such as "25 °C"."""
    found = _QUANTITY.fullmatch(text.strip().replace("−", "-").replace("–", "-"))
    if found is None:
        raise GibbsmapError(f"{axis} = {text!r} is not a {_WORD[axis]}. Write a number and {_EXAMPLES[axis]}.")
    if found[2].startswith(","):
        raise GibbsmapError(f"{axis} = {text!r} has a comma. Write decimals with a point.")
    if re.match(r"(\S{0,4}?\s*)(-|\.|:|to)\s*\d", found[2]) and not re.search("[*/·⋅^]", found[2]):
        pair = argument(axis, ("LOW", "HIGH"), f"{axis}=(LOW, HIGH)")
        raise GibbsmapError(f"{axis} = {text!r} looks like a range. Write one as " + pair + ".")
    return float(found[1]), found[2]


def value(given: Any, axis: str, *, zero: bool = False) -> float:
    """One temperature or pressure in K or bar, from a number, text or a pint quantity. `zero` allows 0."""
    if getattr(given, "shape", None) == () and not hasattr(given, "magnitude"):
        given = given.item()
    if isinstance(given, str):
        number, unit = split(given, axis)
        number = to_base(number, unit or BASE[axis], axis)
    elif isinstance(given, float | numbers.Real) and not isinstance(given, bool):
        number = float(given)
    elif isinstance(getattr(given, "magnitude", None), numbers.Real):
        number = to_base(float(given.magnitude), str(given.units), axis)
    else:
        raise GibbsmapError(f"{axis} must be one number in {BASE[axis]}, or text with a unit; got {given!r}.")
    if not math.isfinite(number) or number < 0 or (number == 0 and not zero):
        celsius = axis == "T" and not isinstance(given, str) and -273.15 < number <= 0
        advice = f' For Celsius, write "{number:g} °C".' if celsius else ""
        raise GibbsmapError(f"{axis} = {given!r} is impossible: it must be finite and above 0 {BASE[axis]}.{advice}")
    return number


def hint(T: float | None = None, P: float | None = None) -> str:
    """Sentences to append to a message when T looks like Celsius or P like pascals."""
    found = []
    if T is not None and T < 200:
        found.append((f"{T:g} °C", f"T is in kelvin: if {T:g} is Celsius, write"))
    if P is not None and P >= 1000:
        found.append((f"{P:g} Pa", f"P is in bar: if {P:g} is pascals, write"))
    elif P is not None and P >= 50:
        found.append((f"{P:g} kPa", f"P is in bar: if {P:g} is kPa or mmHg, write the unit, as in"))
    return joined("", (argument("unit", text, f' {advice} "{text}".') for text, advice in found)) if found else ""


def typed(**conditions: Any) -> dict[str, str]:
    """The unit of each of T and P that is given as one value with a unit."""
    found = {}
    for axis, given in conditions.items():
        if given is None or type(given) in (float, int, tuple):
            continue
        if isinstance(given, str) and (parts := _QUANTITY.fullmatch(given.strip().replace("−", "-"))) and parts[2]:
            found[axis] = parts[2]
        elif isinstance(getattr(given, "magnitude", None), numbers.Real):
            found[axis] = f"{given.units:~C}".replace("°", "deg")
    return found
