"""How numbers are shown: in which units, for which component, and by mole or by mass."""

from __future__ import annotations

import functools
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from .. import units
from ..errors import GibbsmapError, suggestion
from ..records import SystemRecord
from . import alloy_names, checks

OPTIONS = ("T_unit", "P_unit", "component", "basis")
QUANTITY = {"T": "Temperature", "P": "Pressure"}
RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class View:
    """Turns K, bar and the mole fraction of the second component into what the user asked to see."""

    def __init__(
        self,
        record: SystemRecord,
        options: Mapping[str, Any] | None = None,
        typed: Mapping[str, str] | None = None,
        **more: Any,
    ) -> None:
        """Of the `options` it reads OPTIONS. `typed` has the units in which T and P were given, which a title keeps."""
        given = {**(options or {}), **more}
        T_unit, P_unit, component, basis = map(given.get, OPTIONS)
        self.record = record
        self.typed = {axis: unit for axis, unit in (typed or {}).items() if given.get(f"{axis}_unit") is None}
        self.units = {
            "T": "K" if T_unit is None else checks.text(T_unit, "T_unit"),
            "P": "bar" if P_unit is None else checks.text(P_unit, "P_unit"),
        }
        for axis, unit in self.units.items():
            units.scale(unit, axis)
        self.index = component_index(record.components, component)
        basis, self.whole = read_basis(basis)
        if basis == "mass" and record.molar_masses is None:
            raise GibbsmapError(
                "Mass fractions need the components' molar masses. Give the system molar_masses = [..., ...] in g/mol."
            )
        self.masses = np.array(record.molar_masses) if basis == "mass" else None
        self.basis, self.letter = ("mole", "x") if self.masses is None else ("mass", "w")
        self.alloy = alloy_names.is_alloy(record)
        self.components = tuple(map(alloy_names.element, record.components)) if self.alloy else record.components

    @staticmethod
    def of(result: Any, options: Mapping[str, Any] | None = None) -> View:
        return View(result.record, options, getattr(result, "_typed", None))

    @property
    def component(self) -> str:
        return self.components[self.index]

    @property
    def x_title(self) -> str:
        return f"{self.basis.capitalize()} fraction of {self.component}"

    @property
    def share_title(self) -> str:
        """As `x_title`, but in per cent where that is asked for."""
        return self.x_title.replace("fraction", "per cent", self.whole == 100)

    def share_text(self, x: float, digits: int) -> str:
        """A fraction, or a per cent without its sign."""
        text = fraction_text(x, digits)
        return text if self.whole == 1 else format(Decimal(text).scaleb(2 * bool(x)), "e" if 0 < x < 1e-6 else "f")

    def note(self, x: float, digits: int = 3) -> str:
        """Such as "x = 0.332" or "w = 33.2%"."""
        return f"{self.letter} = {typeset(self.share_text(x, digits))}{'%' * (self.whole == 100)}"

    @functools.cached_property
    def states(self) -> dict[str, str]:
        """The state of each phase, and of each label that a result may give to one."""
        return {label: state for label, (state, _) in _labels(self.record).items()}

    @functools.cached_property
    def names(self) -> dict[str, str]:
        """The same keys, with their names in a figure."""
        return {label: name for label, (_, name) in _labels(self.record).items()}

    def states_of(self, item: Any) -> tuple[str, ...]:
        return tuple(self.states[label] for label in labels_of(item))

    def names_of(self, item: Any) -> tuple[str, ...]:
        return tuple(self.names[label] for label in labels_of(item))

    def listed(self, label: str) -> str:
        """A phase's name in a table for the eye, such as "S1 (benzene)", which matches both figure and csv."""
        shown = self.names.get(label, label)
        return label if shown == label or self.alloy else f"{label} ({shown.removesuffix('(s)')})"

    def listed_in(self, item: Any) -> list[str]:
        """The same for phases that coexist. A fluid keeps its name, as in "F (liquid)"."""
        fluids = {phase.name for phase in self.record.phases if phase.state == "fluid"}
        return [
            f"{name} ({self.states[label]})" if name in fluids else self.listed(label)
            for name, label in zip(item.phases, labels_of(item), strict=True)
        ]

    def fractions(self, compositions: Any) -> Any:
        """All the fractions shown, from all the mole fractions along the last axis."""
        if self.masses is None:
            return np.asarray(compositions)
        masses = compositions * self.masses
        return masses / masses.sum(-1, keepdims=True)

    def shares(self, amounts: Any, compositions: Any) -> Any:
        """Phases' shares of a feed, by mole or by mass as the fractions are."""
        weights = amounts if self.masses is None else amounts * (compositions @ self.masses)
        return weights / weights.sum()

    def x(self, x: Any) -> Any:
        """The fraction shown, from the mole fraction of the second component."""
        x = np.asarray(x, float)
        if self.masses is None:
            return x if self.index else 1 - x
        return self.fractions(np.stack([1 - x, x], -1))[..., self.index]

    def mole_fraction(self, shown: Any) -> Any:
        """The mole fraction of the second component, from the fraction shown."""
        second = np.asarray(shown, float) if self.index else 1 - np.asarray(shown, float)
        if self.masses is None:
            return second
        return second / self.masses[1] / (second / self.masses[1] + (1 - second) / self.masses[0])

    def level(self, value: Any, axis: str) -> Any:
        """T or P in the unit shown."""
        return units.from_base(value, self.units[axis], axis)

    def base_level(self, shown: Any, axis: str) -> Any:
        """T or P in K or bar, from the unit shown."""
        return units.to_base(shown, self.units[axis], axis)

    def unit(self, axis: str) -> str:
        return units.symbol(self.units[axis])

    def header(self, axis: str) -> str:
        return f"{axis} ({self.unit(axis)})"

    def quantity(self, value: float, axis: str, digits: int = 6, unit: str | None = None) -> str:
        """Such as "25 °C"."""
        unit = unit or self.units[axis]
        return f"{figures(units.from_base(value, unit, axis), digits, zeros=False)} {units.symbol(unit)}"

    def title(self, digits: int = 6, /, **fixed: float) -> str:
        """Such as "water + ethanol at 1 atm"."""
        conditions = " and ".join(self.quantity(v, axis, digits, self.typed.get(axis)) for axis, v in fixed.items())
        return ("–" if self.alloy else " + ").join(self.components) + (f" at {conditions}" if fixed else "")


def labels_of(item: Any) -> tuple[str, ...]:
    """Of the phases of an equilibrium, a region, a field or a boundary."""
    return getattr(item, "labels", None) or getattr(item, "phases", None) or (item.phase, item.other)


def _labels(record: SystemRecord) -> dict[str, tuple[str, str]]:
    """Each label's state and its name in a figure. That is its own, but "benzene(s)" for a pure solid named S and its
    component's number, and an alloy's as an atlas prints it.
    """
    states = {phase.disordered: phase.state for phase in record.phases if phase.disordered}
    states |= {phase.name: phase.state for phase in record.phases}
    alloy = alloy_names.is_alloy(record)
    names = alloy_names.phase_names(states, record.components) if alloy else {name: name for name in states}
    found: dict[str, tuple[str, str]] = {}
    for phase in record.phases:
        name = phase.name
        if phase.state == "fluid":
            for word, state in (("L", "liquid"), ("V", "vapour"), ("L = V", "fluid")):
                found |= {label: (state, label) for label in (word, f"{word} ({name})")}
        elif phase.disordered and alloy:  # FCC_4SL is named for its model, not for its structure
            names[name] = re.sub(r"\(\dSL\)$", "(ordered)", names[name])
        elif phase.has_variables:
            found |= {name + kind: (phase.state, names[name] + kind) for kind in (" (ordered)", " (disordered)")}
        elif phase.state == "solid" and not alloy and 1 in (phase.composition or ()):
            i = (phase.composition or ()).index(1)
            if name == f"S{i + 1}" and (solid := f"{record.components[i]}(s)") not in names:
                names[name] = solid
    fluids = {name for name, state in states.items() if state == "fluid"} & set(found)  # one may be named L
    return found | {name: (states[name], names[name]) for name in states if name not in fluids}


def copy_name(name: str, number: int) -> str:
    """The name of one of several coexisting copies of a phase: L₂, or L1″ where a subscript would be misread."""
    head, bracket, rest = name.partition(" (")
    primed = head[-1:].isdigit() and number <= 3
    return head + ("′″‴"[number - 1] if primed else str(number).translate(alloy_names.LOWERED)) + bracket + rest


def numbered(names: Sequence[str]) -> list[str]:
    """Names of phases that coexist, with a number for each that repeats."""
    return [
        copy_name(name, names[: k + 1].count(name)) if names.count(name) > 1 else name for k, name in enumerate(names)
    ]


def read_basis(given: Any) -> tuple[str, int]:
    """The word mole or mass, and 1 for fractions or 100 for per cent."""
    word = "mole" if given is None else checks.text(given, "basis").replace(" ", "").replace(".", "").casefold()
    if word not in ("mole", "mass", "mole%", "mol%", "at%", "mass%", "wt%"):
        raise GibbsmapError(
            f'Unknown basis {checks.shown(given)}. Write "mole" or "mass"; for per cent, "mole%" or "mass%".'
        )
    return "mass" if word in ("mass", "mass%", "wt%") else "mole", 100 if word.endswith("%") else 1


def component_index(names: tuple[str, ...], given: Any) -> int:
    if given is None:
        return min(len(names) - 1, 1)
    if isinstance(given, numbers.Integral) and not isinstance(given, bool) and 0 <= int(given) < len(names):
        return int(given)
    if isinstance(given, str):
        matches = [given] if given in names else [name for name in names if name.casefold() == given.casefold()]
        if len(matches) == 1:
            return names.index(matches[0])
    raise GibbsmapError(
        f"Unknown component {checks.shown(given)}.{suggestion(str(given)[:200], names)} "
        f"The components are {', '.join(names)}."
    )


def typeset(number: str) -> str:
    """A number's text as a figure shows it, with a true minus sign and a power of ten: −2.5×10⁻⁷."""
    digits, _, power = number.partition("e")
    return digits.rstrip(".").replace("-", "−") + (f"×10{str(int(power)).translate(RAISED)}" if power else "")


def figures(value: float, digits: int, *, zeros: bool = True) -> str:
    """A number for a figure, to so many significant digits, or else whole. `zeros` keeps those at the end."""
    whole = len(f"{abs(value):.0f}")
    return typeset(f"{value + 0.0:{'#' * zeros}.{whole if digits < whole <= 7 else digits}g}")


def digits_apart(values: Iterable[float], least: int) -> int:
    """The significant digits, `least` or more, with which no two values that really differ print alike."""
    ordered = sorted(map(float, values))
    distinct = [v for before, v in zip((-np.inf, *ordered), ordered, strict=False) if v - before > 1e-11 * abs(v)]
    return next((n for n in range(least, 13) if len({f"{v:.{n}g}" for v in distinct}) == len(distinct)), 13)


def digits_from(value: float, others: Iterable[float], least: int) -> int:
    """The significant digits, `least` or more, with which a value prints unlike each of the others that differs."""
    return max(
        (digits_apart((value, other), least) for other in others if abs(other - value) < 0.1 * abs(value)),
        default=least,
    )


def fraction_text(x: float, digits: int) -> str:
    """A fraction to so many significant digits, and more where it would otherwise look like 1."""
    if x in (0, 1):
        return f"{x:g}"
    nines = int(-np.log10(abs(1 - x)))
    return f"{x:#.{min(max(digits, nines + digits // 2), 16)}g}"
