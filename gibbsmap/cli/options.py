"""The options that give a condition, a feed or a named value, and how their text is read."""

import re
from collections.abc import Iterable, Sequence
from typing import Annotated, Any

import typer

from .. import units
from ..errors import GibbsmapError
from ..formats.phase_keys import number

Temperature = Annotated[str | None, typer.Option("-T", help="Temperature, in K or with a unit: 350, 25C, 300..400.")]
Pressure = Annotated[str | None, typer.Option("-P", help="Pressure, in bar or with a unit: 1, 1atm, 10..120kPa.")]
FEED_HELP = (
    "fractions by name, as in ethanol=0.3, or all in order, as in 0.2,0.3,0.5. "
    "A single number is the fraction of the second component."
)
Model = Annotated[str | None, typer.Option("--model", help="The model, for substance names. See `list --models`.")]
Vapour = Annotated[
    str | None, typer.Option(help="The model of the vapour: ideal, virial or dimers. Use none to leave it out.")
]
Settings = Annotated[
    list[str] | None, typer.Option("--set", help="A parameter or a definition, as a=5. May be repeated.")
]
Reference = Annotated[
    list[str] | None,
    typer.Option(
        help="The reference phase of the activities, or that of one component, as in C=GRAPHITE. May be repeated."
    ),
]
HeatCapacities = Annotated[
    str | None,
    typer.Option(
        help="Cp of each component in J/(mol K), as in 75.3,112. It adds the heat that warms the pure components."
    ),
]


def reference_phases(items: Sequence[str] | None) -> Any:
    if items and len(items) == 1 and "=" not in items[0]:
        return items[0]
    return assignments(items, "--reference") or None


def given(**options: Any) -> dict[str, Any]:
    """The options that the user gave."""
    return {name: value for name, value in options.items() if value is not None and value is not False}


def condition(text: str | None, axis: str) -> Any:
    """-T or -P as the library takes it: one value, or a range LOW..HIGH or LOW:HIGH. A unit on one end serves both.

    A value with a unit stays text, so that titles keep that unit.
    """
    if text is None:
        return None
    ends = re.split(r"\.\.|:", text)
    if len(ends) == 1 and "," in text:
        raise GibbsmapError(f"-{axis} {text} has a comma. Write decimals with a point, and a range as LOW..HIGH.")
    if len(ends) > 2:
        raise GibbsmapError(f"-{axis} {text} has more than two ends. Write a range as LOW..HIGH.")
    parts = [units.split(end, axis) for end in ends]
    shared = parts[0][1] or parts[-1][1]
    values = tuple(f"{value!r} {unit or shared}" if shared else value for value, unit in parts)
    return values if len(values) == 2 else values[0]


def one_value(text: str | None, axis: str) -> Any:
    if isinstance(value := condition(text, axis), tuple):
        raise GibbsmapError(f"-{axis} {text} is a range. Give one value here.")
    return value


def feed(text: str, components: Sequence[str]) -> Any:
    """Fractions by name, or all of them in order, or a binary's second, or one component's name."""
    if text in components:
        return text
    if "=" in text:  # a name may hold commas, as 1,2-dichloroethane does
        named = assignments(re.findall(r"([^=]*=[^,;]*)(?:[,;]|$)", text), "-x")
        fractions = [number(value) for value in named.values()]
        if None not in fractions and "=" in re.split("[,;]", text)[-1]:
            return dict(zip(named, fractions, strict=True))
    elif None not in (fractions := [number(word) for word in re.split(r"[,;\s]+", text.strip("[]() "))]):
        if len(components) != 2:
            return fractions
        if len(fractions) == 1:
            return fractions[0]
        if len(fractions) == 2 and "." in text:  # 0,1 could be a tenth
            return dict(zip(components, fractions, strict=True))
    elif not re.search(r"^[-\d.,;\s]*$", text):
        return text  # the library knows the names
    example = ",".join(f"{name}=0.2" for name in components[: max(len(components) - 1, 1)])
    raise GibbsmapError(f"{text!r} is not a composition. Write it with a decimal point, as in {example}.")


def vapour_kind(text: str | None) -> bool | str:
    """--vapour as `mixture` takes it."""
    return True if text is None else False if text.casefold() == "none" else text


def conditions(T: str | None, P: str | None) -> dict[str, Any]:
    return given(T=condition(T, "T"), P=condition(P, "P"))


def assignments(items: Iterable[str] | None, option: str) -> dict[str, str]:
    """NAME=TEXT items as a dict."""
    found: dict[str, str] = {}
    for item in items or ():
        name, sign, text = item.partition("=")
        name = name.strip()
        if not sign or not name:
            raise GibbsmapError(f'{option} {item!r} has no name. Write it as {option} "NAME=VALUE".')
        if name in found:
            raise GibbsmapError(f"{option} gives {name!r} twice. Give each name once.")
        found[name] = text
    return found


def number_or_text(text: str) -> float | str:
    return text if (value := number(text)) is None else value


def settings(items: Iterable[str] | None) -> dict[str, float | str]:
    return {name: number_or_text(text) for name, text in assignments(items, "--set").items()}
