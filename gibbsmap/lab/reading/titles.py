"""What the text around a table says: its T or P, its units, its kind and its components."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ... import units
from . import numerals
from .headings import is_unit, plain, unit_text

_UNITS = {"T": r"°? ?[CFK]|deg\.? ?[CF]", "P": r"[hkM]?Pa|m?bar|atm|mm ?Hg|Torr|psia?"}
_NAMES = {"T": r"t|temp\w*", "P": r"p|pressures?"}
_NUMBER = r"(?<![\w.,±^×·*])(-?\d+(?:[.,]\d+)?(?:(?:e|\ ?[x×·*]\ ?10\^?)[-+]?\d{1,2})?)"
_KINDS = {
    "vle": r"vapou?r\W+liquid|\bvl?le\b|boiling|bubble",
    "lle": r"liquid\W+liquid|\blle\b|cloud|binodal|tie.?lines?|mutual solubilit|miscibility gap",
    "liquidus": r"liquidus|solid\W+liquid|\bsle\b|melting|freezing|eutectic",
}
# A line that says no more than the T or P of the rows below it.
SUBTITLE = re.compile(
    r"(?i)\W*(?:(?:[tp]|temp\w*|pressure|iso\w+|at)\b\W*(?:[a-z]{1,4}\W*)?)?\d[^a-z]*[a-z ]{0,5}[^a-z]*$"
)


def conditions(titles: Sequence[str], axis: str) -> dict[float, str]:
    """Each T in K or P in bar that titles give, as in "at 101.3 kPa" or "P/kPa = 101.3", and its unit there."""
    unit, found = rf"({_UNITS[axis]})(?![\w/])", {}
    for title in titles:
        title = re.sub(r"(±|\+/?-|\bu\(\w\) ?=) ?[\d.,]+", "", plain(title))
        title = re.sub(r"(?<![\d.,])([1-9]\d{0,2})[ ,'](\d{3})(?= ?Pa\b)", r"\1\2", title)  # only pascals run so high
        pairs = re.findall(rf"(?i){_NUMBER}[ )]*{unit}", title)
        pairs += [pair[::-1] for pair in re.findall(rf"(?i)[/(\[] ?{unit}[)\]]? ?[=:,]* ?{_NUMBER}", title)]
        for value, name in pairs:
            if is_unit(unit_text(name), axis) and len(value) < 30:
                number = numerals.parse(value.replace(",", "."), {"."})[0]
                found[float(units.to_base(number, unit_text(name), axis))] = unit_text(name)
    return found


def unit(titles: Sequence[str], axis: str) -> str:
    """The unit in a remark such as "T in K, P in kPa", if there is just one."""
    pattern = rf"(?i)\b(?:{_NAMES[axis]})(?: is| are)?(?: in| ?[:/(\[]) ?({_UNITS[axis]})(?![\w/])"
    found = {unit_text(name) for title in titles for name in re.findall(pattern, plain(title))}
    return found.pop() if len(found) == 1 else ""


def kind(titles: Sequence[str]) -> str | None:
    text = " ".join(titles)
    return next((kind for kind, pattern in _KINDS.items() if re.search(pattern, text, re.IGNORECASE)), None)


def by_mass(titles: Sequence[str]) -> bool:
    """Whether they speak of fractions by mass and not by mole. A reagent's "96 wt%" or its purity does not count."""
    text = " ".join(title for title in titles if not re.search(r"(?i)purit|\d ?(wt|mass)", title))
    mass, mole = (re.search(rf"(?i)\b({by})\W*(frac|%|per ?cent)", text) for by in ("mass|weight|wt", "mol|mole|molar"))
    return bool(mass and not mole)


def owner(titles: Sequence[str]) -> str | None:
    """Whose fractions they say that the table holds, as in "x and y are mole fractions of water"."""
    pattern = r"(?i)fractions? of (?:the )?(.+?)(?= in | at |[,;.:] |[.;)]?$)"
    found = {name.casefold() for title in titles for name in re.findall(pattern, plain(title))}
    return found.pop() if len(found) == 1 else None


def components(titles: Sequence[str], headings: Sequence[str]) -> tuple[tuple[str, ...], bool]:
    """The components in a title such as "ethanol + water, ...", and whether it numbers them, as in "ethanol (1)"."""
    beside = [re.fullmatch(r"(?P<name>.*\w{3}) ?\((?P<i>[123])\)", plain(heading)) for heading in headings]
    listed = [re.fullmatch(r"(?i)\W*component ?(?P<i>[123])[ :=,]+(?P<name>.+)", plain(title)) for title in titles]
    for matches in (beside, listed):
        named = {int(found["i"]): found["name"] for found in matches if found}
        if sorted(named) in ([1, 2], [1, 2, 3]) and len(named) == sum(map(bool, matches)):
            return tuple(named[i] for i in sorted(named)), True
    for title in titles:
        title = re.sub(r"(\([12]\)) ?(?:[-–/,&+]|and |with ) ?(?=[^()]+\([123]\))", r"\1 + ", plain(title))
        clause = next((part for part in re.split(r"[,;:.] | at ", title) if " + " in part), "")
        clause = re.sub(r"(?i)^.*\b(?:of|for|system|mixture|data|vle|lle|sle)\b:?(?=.+ \+ )", "", clause)
        parts = [part.strip(" #{}.,") for part in clause.split(" + ")]
        parts[-1] = re.sub(r"(?i) (?:system|mixture|data|vle|lle|sle)s?\b.*", "", parts[-1])
        numbered = [re.fullmatch(r"(.+?) ?\(([123])\).*", part) for part in parts]
        if len(parts) in (2, 3) and all(parts):
            if all(numbered):
                return tuple(name for _, name in sorted((found[2], found[1]) for found in numbered if found)), True
            return tuple(parts), False
    return (), False
