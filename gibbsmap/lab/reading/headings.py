"""What a column's heading and a table's title say."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from ... import units
from ...errors import GibbsmapError


@dataclass(frozen=True)
class Column:
    """`quantity` is T, P, x, y, density or phase. A fraction may name its `component`, by index or by name."""

    index: int
    heading: str
    quantity: str
    unit: str = ""
    component: int | str | None = None
    basis: str = ""  # mole, mass or volume
    per_cent: bool = False
    liquid: str = ""  # which of two liquids
    weak: bool = False  # has words that are not understood: used only for want of a better column


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W\d_])(?:{pattern})(?![^\W\d_])", re.IGNORECASE)


_ASIDE = _words(
    r"err(?:ors?)?|unc\w*|std\w*|sd|dev\w*|sigma|delta|diff\w*|resid\w*|cal|calc\w*|cald|pred\w*|model|fit(?:ted)?|"
    r"ideal|sat|nrtl|wilson|uniquac|unifac|margules|raoult|feed|overall|excess|u ?\(.*|[±σΔδ].*"
)
_FILLER = _words(r"out|in|of|the|exp|expt|exptl|experimental|meas|measured|obs|observed|data|phase|component|comp")
_NAMES = {
    "T": _words(
        r"temp(?:[eé]rat\w*)?|температура|温度|t(?:b|bp|eq|m|liq|exp)?|θ|ϑ|b\.?p|siedetemperatur|"
        r"(?:boiling|bubble|melting|freezing|cloud)[ -]?(?:point|pt)"
    ),
    "P": _words(r"press(?:ure|ion|ão|ione)?|presi[oó]n|druck|давление|压力|p(?:tot|exp|b)?"),
    "density": _words(r"density|dichte|densit[ée]|densidad|rho|ρ|d(?=\s*[/(\[,])"),
}
_QUALIFIER = _words(
    r"total|tot|abs|absolute|equilibrium|eq|boiling|bubble|point|liquidus|liquid|melting|freezing|cloud|mixture|"
    r"system|vapou?r|mass|temperature|t|p|b"
)
_VAPOUR = _words(r"vapou?r|vap|gas|distillate|condensate|dampf|y")
_LIQUID = _words(r"liquid|liq|residue|x")
_BASES = {
    "mass": _words(r"w/w|k?g ?/ ?k?g|mass|wt|weight|gew|w(?= ?%)"),
    "volume": _words(r"v/v|vol|volume"),
    "mole": _words(r"k?mol ?/ ?k?mol|mole?s?|molar|molefraction|molfrac|molenbruch"),
}
_FRACTION = _words(r"fractions?|frac|fr|composition|conc|concentration|content|dimensionless")
_PER_CENT = re.compile(r"%|per ?cent|\bpct\b|^100 ?[*·×]? ?(?=[xyw])|[*·×] ?100\b", re.IGNORECASE)
_WHICH_LIQUID = re.compile(
    r"""'+|"|\S+[- ]rich\b|(?:phase|layer) ?[12]\b|(?<![^\W\d_])(?:org(?:anic)?|aq(?:ueous)?|upper|lower|top|bottom|
    raffinate|extract|light|heavy|ii?|l[12]|alpha|beta|α|β)(?![^\W_]|-)(?:\ layer)?""".replace("\n    ", ""),
    re.IGNORECASE,
)
_DENSITY_UNITS = {"kgm3": 1.0, "gl": 1.0, "gdm3": 1.0, "gcm3": 1e3, "gml": 1e3, "gcc": 1e3, "kgl": 1e3, "kgdm3": 1e3}
_EDGES = " ,;:/_.=^-–*"


def plain(text: str) -> str:
    """Text with subscripts, wide letters and typographic primes made ordinary."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°"))
    return " ".join(re.sub(r"[\u200b-\u200f\ufeff]", "", text).replace("′", "'").replace("−", "-").split())


def key(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", plain(name).casefold())


def density_factor(unit: str) -> float | None:
    """From `unit` to kg/m³."""
    return _DENSITY_UNITS.get(re.sub(r"(?<=l)1$", "", key(unit)))


def is_unit(text: str, quantity: str) -> bool:
    if quantity == "density":
        return density_factor(text) is not None
    if quantity not in units.BASE or len(text) > 20:
        return False
    try:
        units.scale(text, quantity)
    except GibbsmapError:
        return False
    return True


def _bare(text: str) -> str:
    return " ".join(re.sub(r"[()\[\]{}]", " ", text).split()).strip(_EDGES)


def unit_text(text: str) -> str:
    """A unit as gibbsmap.units spells it."""
    text = re.sub(r"(?i)^(?:degrees?|deg|grad)[ ._]*(?=[cfk])", "", _bare(text))
    return "mbar" if text.casefold() == "mbar" else text


def column(index: int, heading: str, components: Sequence[str] = ()) -> Column | None:
    """The meaning of a heading, or None for a column that is not a measurement."""
    if len(heading) > 120:
        return None
    text = re.sub(r"[_${}]", " ", plain(heading)).lstrip("#%! " if heading[:2] != "% " else "#").strip()
    if not text or _ASIDE.search(text) or re.search(r"[=:] ?-?\d", text):  # P = 1 bar is a title
        return None
    if text.casefold() in ("phase", "branch", "layer", "solid", "solid phase"):
        return Column(index, heading, "phase")
    text = _FILLER.sub(lambda word: word[0] if re.match(r" ?[12]\b", text[word.end() :]) else " ", text).strip()
    for quantity, pattern in _NAMES.items():
        found = pattern.search(text)
        if found and not _QUALIFIER.sub("", text[: found.start()]).strip(_EDGES):
            if re.match(r" ?\d", text[found.end() :]):  # p1, T2: a component's, not the mixture's
                return None
            unit = unit_text(_QUALIFIER.sub("", text[found.end() :]))
            return Column(index, heading, quantity, unit, weak=bool(unit) and not is_unit(unit, quantity))
    return _fraction(index, heading, text, components)


def _fraction(index: int, heading: str, text: str, components: Sequence[str]) -> Column | None:
    text, per_cent = _PER_CENT.subn(" % ", text)
    basis = next((name for name, pattern in _BASES.items() if pattern.search(text)), "")
    text = text.strip(" %")
    known = {key(name) for name in components} | {"a", "b"}
    glued = re.match(r"[^\W\d_]+", text[1:])
    symbol = text[:1].casefold()
    if symbol not in ("x", "y", "w") or (glued and not (key(glued[0]) in known or re.match("[xyw][A-Z]", text))):
        symbol = ""
    text = text[len(symbol) :]
    for pattern in _BASES.values():
        text = pattern.sub(" ", text)
    text, fraction = _FRACTION.subn(" ", text)
    liquid = "".join(_WHICH_LIQUID.findall(text)).casefold()
    text, vapour = _VAPOUR.subn(" ", _WHICH_LIQUID.sub(" ", text))
    text, in_liquid = _LIQUID.subn(" ", text)
    name = _bare(re.sub(r"(?i)%|\bcomp(onent)?\b|[(\[] ?- ?[)\]]|/ ?1$|\[1\]$", " ", text))
    numbered = re.fullmatch(r"([123]) ([^\W\d].*)|(.*[^\W\d]) ([123])", name)
    name = (numbered[2] or numbered[3]) if numbered else name
    if not symbol:
        sure = fraction or (per_cent and (basis or vapour or in_liquid))
        if not (sure or ((vapour or in_liquid) and (not name or name in "12" or key(name) in known))):
            return None
    elif symbol == "w" and re.fullmatch("k?g|mg", name):
        return None
    basis = basis or {"x": "mole", "y": "mole", "w": "mass"}.get(symbol, "")
    component: int | str | None = name or None
    if name.casefold() in ("1", "2", "3", "a", "b", "c") and key(name) not in map(key, components):
        component = "123abc".index(name.casefold()) % 3
    quantity = "y" if symbol == "y" or vapour else "x"
    weak = isinstance(component, str) and key(name) not in known
    return Column(index, heading, quantity, "", component, basis, bool(per_cent), liquid, weak)


_STATED = {
    "T": r"°? ?[CFK]|deg\.? ?[CF]",
    "P": r"[hkM]?Pa|m?bar|atm|mm ?Hg|Torr|psia?",
}
_KINDS = {
    "vle": r"vapou?r\W+liquid|\bvl?le\b|boiling|bubble",
    "lle": r"liquid\W+liquid|\blle\b|cloud|binodal|tie.?lines?|mutual solubilit|miscibility gap",
    "liquidus": r"liquidus|solid\W+liquid|\bsle\b|melting|freezing|eutectic",
}


def stated_conditions(titles: Sequence[str], axis: str) -> set[float]:
    """The temperatures in K, or the pressures in bar, that titles give, as in "at 101.3 kPa" or "P/kPa = 101.3"."""
    number, unit = r"(?<![\w.,±])(-?\d+(?:[.,]\d+)?)", rf"({_STATED[axis]})(?![\w/])"
    found = set()
    for title in titles:
        title = re.sub(r"(±|\+/?-|\bu\(\w\) ?=) ?[\d.,]+", "", plain(title))
        pairs = re.findall(rf"{number}[ )]*{unit}", title, re.IGNORECASE)
        pairs += [pair[::-1] for pair in re.findall(rf"[/(\[] ?{unit}[)\]]? ?[=:]? ?{number}", title, re.IGNORECASE)]
        for value, name in pairs:
            if is_unit(unit_text(name), axis):
                found.add(float(units.to_base(float(value.replace(",", ".")), unit_text(name), axis)))
    return found


def stated_kind(titles: Sequence[str]) -> str | None:
    text = " ".join(titles)
    return next((kind for kind, pattern in _KINDS.items() if re.search(pattern, text, re.IGNORECASE)), None)


def stated_components(titles: Sequence[str], headings: Sequence[str]) -> tuple[tuple[str, ...], bool]:
    """The components in a title such as "ethanol + water, ...", and whether it numbers them, as in "ethanol (1)"."""
    beside = [re.fullmatch(r"(.*\w{3}) ?\(([123])\)", plain(heading)) for heading in headings]
    named = {int(found[2]): found[1] for found in beside if found}
    if sorted(named) in ([1, 2], [1, 2, 3]) and len(named) == sum(map(bool, beside)):
        return tuple(named[i] for i in sorted(named)), True
    for title in titles:
        clause = next((part for part in re.split(r"[,;:.] | at ", plain(title)) if " + " in part), "")
        clause = re.sub(r"(?i)^.*\b(?:of|for|system|mixture|data|vle|lle|sle)\b:?", "", clause)
        parts = [part.strip(" #{}.,") for part in clause.split(" + ")]
        numbered = [re.fullmatch(r"(.+?) ?\(([123])\).*", part) for part in parts]
        if len(parts) in (2, 3) and all(parts):
            if all(numbered):
                return tuple(name for _, name in sorted((found[2], found[1]) for found in numbered if found)), True
            return tuple(parts), False
    return (), False
