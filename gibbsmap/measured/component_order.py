"""Which component is which, between what the user says and what the file says."""

from __future__ import annotations

from collections.abc import Sequence

from ..errors import GibbsmapError, argument
from ..substances.pure import known
from . import fraction_words, titles
from .data import UNNAMED
from .headings import Column
from .spelling import key
from .table_finder import Table

_ORDINALS = {"1": 1, "first": 1, "2": 2, "second": 2}


def same(a: str, b: str) -> bool:
    """Whether two names are of one substance."""
    if key(a) == key(b):
        return True
    first, second = known(a), known(b)
    return first is not None and second is not None and first.CAS == second.CAS


def _position(spellings: Sequence[str], names: Sequence[str]) -> int | None:
    for equal in (lambda a, b: key(a) == key(b), same):
        for spelling in spellings:
            hits = [i for i, name in enumerate(names) if equal(spelling, name)]
            if len(hits) == 1:
                return hits[0]
    return None


def order(table: Table, given: Sequence[str]) -> list[int] | None:
    """For each component that the file states, its place among those given; None if they are not the same set."""
    if len(table.components) != len(given):
        return None
    # The last spelling in ThermoML may be a formula, which isomers share.
    spellings = [names[:-1] or names for names in table.synonyms] or [(name,) for name in table.components]
    places = [_position(names, given) for names in spellings]
    if places.count(None) == 1:
        i = places.index(None)
        spare = next((j for j in range(len(given)) if j not in places), 0)
        if not (known(table.components[i]) and known(given[spare])):  # an abbreviation or a label
            places[i] = spare
    found = [place for place in places if place is not None]
    return found if sorted(found) == list(range(len(given))) else None


def assign(table: Table, given: Sequence[str], name: str) -> tuple[tuple[str, ...], dict[Column, int]]:
    """The components, and the one that each usable column of fractions belongs to."""
    fractions = [column for column in table.columns if column.quantity in ("x", "y")]
    pressures = [column for column in table.columns if column.quantity == "p"]
    components = tuple(given) or table.components or _from_columns(fractions, pressures)
    places = order(table, given) if given and table.components else None
    if not given and table.components:
        table.notes.append(f"The components, as the file names them: {', '.join(components)}.")
    elif table.components and places is None:
        if table.synonyms:
            raise GibbsmapError(
                f"{name} holds {' + '.join(table.components)}, not {' + '.join(given)}. Correct "
                + argument("components")
                + ", or leave it out to take the file's names."
            )
        if all(map(known, (*table.components, *given))):
            table.warnings.append(f"The file names {' + '.join(table.components)}, but {' + '.join(given)} are given.")
    bare = _stated_owner(table, components) if any(c.component is None for c in fractions) else None
    turned = bare is None and places is not None and places != sorted(places)
    owners = {}
    for column in fractions + pressures:
        if isinstance(column.component, str):
            place = _position([column.component], components)
            if place is None and places and (stated := _position([column.component], table.components)) is not None:
                place = places[stated]
            if place is None and not known(column.component):  # the words after "x1" are no substance
                place = column.number
        else:
            place = column.component or 0
            place = places[place] if places and table.numbered and place < len(places) else place
            place = bare if column.component is None and bare is not None else place
        if place is not None and place < len(components):
            owners[column] = place
    for column in fractions:
        if column not in owners:
            if not any(other.quantity == column.quantity for other in owners) or isinstance(column.component, int):
                raise GibbsmapError(
                    f"{name}: the column {column.heading!r} is of none of the components, {', '.join(components)}. "
                    "Correct " + argument("components") + ", or name the columns with " + argument("columns") + "."
                )
            table.notes.append(f"Column not used: {column.heading!r}.")
    if turned and not table.synonyms and any(not isinstance(column.component, str) for column in owners):
        whose = table.components[0] if table.numbered else components[0]
        table.warnings.append(
            f"The file lists {' + '.join(table.components)}, in another order than "
            + argument("components")
            + f". Its first fraction is read as that of {whose}. If that is wrong, name the component in the "
            "heading or in " + argument("columns") + "."
        )
    # The table's own text outranks that of the other sets.
    for said, place in _mentions(table, table.text, components) or _mentions(table, table.file_text, components):
        if owners and place not in owners.values():
            column, owner = next(iter(owners.items()))
            reading = f"{column.heading!r} is read as the fraction of {components[owner]}"
            table.contradicted(said.line, reading, "name the component in the heading or in " + argument("columns"))
            break
    return components, owners


def _mentions(
    table: Table, lines: Sequence[str], components: Sequence[str]
) -> list[tuple[fraction_words.Said, int | None]]:
    """What the lines say of whose the fractions are, each with that component's place; None for a stranger."""
    found = []
    for i, (said, must) in enumerate(fraction_words.owners(lines)):
        name = said.what
        if number := _ORDINALS.get(key(name).replace("component", "")) if "component" in name.casefold() else None:
            name = (table.components if table.numbered else components)[number - 1]
        # Looking up a name that is not stored is slow, so only the first few are looked up.
        spelt = key(name) in map(key, components)
        place = _position([name], components) if spelt or i < 10 else None
        both = all(key(component) in key(name) for component in components)
        if place is not None or (must and not both and components[0] not in UNNAMED):
            found.append((said, place))
    return found


def _stated_owner(table: Table, components: Sequence[str]) -> int | None:
    firm = {place: said.line for said, place in _mentions(table, table.text, components) if said.firm}
    if len(firm) != 1 or None in firm:
        return None
    place, line = firm.popitem()
    table.notes.append(
        f"A fraction without a name is that of {components[place or 0]}, as the file says: {titles.quoted(line)}."
    )
    return place


def _from_columns(fractions: Sequence[Column], pressures: Sequence[Column]) -> tuple[str, ...]:
    words = [(c.component, c.number) for c in (*fractions, *pressures) if isinstance(c.component, str)]
    named = list({key(word): word for word, number in words if number is None or known(word)}.values())
    if any(not isinstance(column.component, str) and column.quantity == "x" for column in fractions):
        named = [column.component for column in pressures if isinstance(column.component, str)]
    per_liquid = {column.component for column in fractions if column.liquid}
    count = 3 if len(per_liquid) > 1 else 2
    return (*named[:count], *UNNAMED[len(named) : count])
