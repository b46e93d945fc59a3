"""Read the statements of a TDB file, as Thermo-Calc, Pandat, OpenCalphad and MatCalc write them.

Nothing here raises an error, and no formula is read yet: most of a file does not concern the chosen elements.

pycalphad's reader is only the reference of the tests. It refuses a whole file for one line, even one about other
elements. It does not read MatCalc's files, ignores IF and rejected phases, and takes longer to start than a diagram
takes to draw.
"""

import functools
import math
import re
from collections.abc import Collection

from .database import ANY, VACANCY, Array, Command, Database, Formula, Parameter, Phase, Species
from .formulas import NUMBER, number
from .statements import Statement, expanded, statements

# The kinds of parameter that are part of G, under the names that the programs give them.
_KINDS = {
    **{kind: kind for kind in ("G", "L", "TC", "NT", "BMAGN", "GD", "THETA", "LNTH", "V0", "VA", "VB", "VC", "VK")},
    **{f"{kind}{k}": f"{kind}{k}" for kind in ("LNTHETA", "THETAF") for k in range(1, 10)},
    **dict.fromkeys(("BM", "BMA", "BMAG"), "BMAGN"),
    **{"CTA": "TC", "NTA": "NT", "G2": "GD", "THET": "THETA", "LNTHETA": "LNTH"},
}
_HEAD = re.compile(r"(?P<kind>[\w&]+) ?\( ?(?P<phase>[^\s,;]+) ?[,;](?P<array>[^;)]*)(?:;(?P<order>[^)]{0,9}))?\)")
_NAME = re.compile(r"(?P<name>[^\s:,]+)(?::(?P<options>[A-Z]{1,2})(?=[\s,]))?[\s,]*(?P<rest>.*)")
_ORDERS = r"\d{0,2}"


def _numbers(text: str) -> list[float]:
    """The numbers with which a text begins. A fraction such as 1/3 is one."""
    found = []
    for word in text.replace(",", " ").split():
        if not (match := re.fullmatch(rf"\+?({NUMBER})(?:/({NUMBER}))?", word)) or not number(match[2] or "1"):
            break
        found.append(number(match[1]) / number(match[2] or "1"))
    return found


def _array(text: str) -> Array:
    rows = text.replace("%", " ").replace(",", " ").split(":")
    return tuple(tuple(sorted(row.split())) for row in rows)


def _species(name: str, formula: str, elements: Collection[str]) -> Species | None:
    """From a formula such as AL2O3 or FE1/+2. Two letters are one element if the file has it."""
    body, slash, charge = formula.partition("/")
    if not (signed := re.fullmatch(rf"([-+]?)({NUMBER})?", charge)):
        return None
    symbols = "|".join(map(re.escape, sorted({*elements, VACANCY}, key=len, reverse=True)))
    parts = re.findall(rf"({symbols}|[A-Z]{{1,2}})(\d+\.?\d*|\.\d+)?", body)
    if "".join(map("".join, parts)) != body:
        return None
    atoms: dict[str, float] = {}
    for element, count in parts:
        if element != VACANCY and float(count or 1):
            atoms[element] = atoms.get(element, 0.0) + float(count or 1)
    return Species(name, atoms, number(signed[2] or "1") * (-1 if signed[1] == "-" else 1) if slash else 0.0)


class _Reader:
    """A method for each keyword. Statements may come in any order, so `finish` ties them together."""

    def __init__(self, name: str) -> None:
        self.database = Database(name)
        self.formulas: dict[str, str] = {}
        self.parameters: list[Parameter] = []
        self.members: list[tuple[str, Array, int, bool]] = []

    def element(self, text: str, _: Statement) -> None:
        name, *rest = text.replace(",", " ").split()
        if name != VACANCY and re.fullmatch(r"[A-Z]\w*", name):
            # Fortran may leave out the E of an exponent.
            mass = _numbers(re.sub(r"(?<=\d)(?=[-+]\d)", "E", "".join(rest[1:2])))
            self.database.masses[name] = mass[0] if mass and math.isfinite(mass[0]) else 0.0

    def species(self, text: str, _: Statement) -> None:
        name, *formula = text.split()
        self.formulas[name] = "".join(formula[:1]) or name

    def phase(self, text: str, statement: Statement) -> None:
        if not (found := _NAME.match(text)):
            return
        codes, _, rest = found["rest"].partition(" ")
        count, *sites = _numbers(rest) or [0]
        if count != len(sites) and (bare := _numbers(found["rest"])) and bare[0] == len(bare) - 1:
            codes, (count, *sites) = "", bare
        phase = Phase(found["name"], statement.line, found["options"] or "", codes, tuple(sites))
        if count != len(sites) or not sites or not all(0 < size < math.inf for size in sites):
            phase.fault = f"line {phase.line}: its PHASE statement does not give the sites of each sublattice"
        first = self.database.phases.setdefault(phase.name, phase)
        if first.sites != phase.sites:
            first.fault = f"lines {first.line} and {phase.line} define it with different sites. Keep one of them"

    def constituents(self, text: str, statement: Statement) -> None:
        if found := _NAME.match(text):
            array = _array(found["rest"].partition(">")[0].strip(" :"))  # MatCalc's remarks follow a >
            self.members.append((found["name"], array, statement.line, statement.keyword.startswith("ADD")))

    add_constituents = constituents

    def compound_phase(self, text: str, statement: Statement) -> None:
        """A species, and a phase of it alone."""
        words = text.split()
        name = words[0].partition(":")[0]
        if statement.keyword == "COMPOUND_PHASE":
            self.formulas.setdefault(words[-1], words[-1])
        self.phase(f"{words[0]} {''.join(words[1:-1]) or '%'} 1 1", statement)
        self.members.append((name, ((words[-1],),), statement.line, False))

    allotropic_phase = compound_phase

    def function(self, text: str, statement: Statement) -> None:
        if found := re.match(r"([^\s,#]+)#?(.*)", text):
            self.database.functions.setdefault(found[1], []).append(Formula(found[2], statement.line))

    def optimization(self, text: str, statement: Statement) -> None:
        """Pandat's variable of a fit: its lower bound; its value; its upper bound."""
        if found := re.match(r"(\S+) [^;]*;([^;]*);", text):
            self.function(f"{found[1]} ,{found[2]};", statement)

    def parameter(self, text: str, statement: Statement, fault: str = "") -> None:
        if not (head := _HEAD.match(text)):
            # As much as shows whether it is needed.
            if not (head := re.match(r"(?P<kind>\w+)\W+(?P<phase>\w+)(?P<array>[^;)]*?)(?P<order>)(?:[;)]| \d)", text)):
                return
            fault = "the parameter's name cannot be read. Write it as G(PHASE,A,B:VA;0)"
        if head["kind"] not in _KINDS:
            self.database.unused.add(head["kind"].partition("&")[0])
            return
        order = (head["order"] or "").strip()
        if not re.fullmatch(_ORDERS, order):
            order, fault = "", "the parameter's order cannot be read. Write it as G(PHASE,A,B:VA;0)"
        formula = Formula(text[head.end() :], statement.line, fault, statement.follows)
        phase, array = head["phase"].partition(":")[0], _array(head["array"].strip(" :"))
        self.parameters.append(Parameter(phase, _KINDS[head["kind"]], array, int(order or 0), formula))

    def unknown(self, text: str, statement: Statement) -> None:
        """Other programs' keywords and stray prose do not touch G. What has the shape of a parameter would."""
        if (head := _HEAD.search(text[:200])) and re.match(r" ?[\d,.][^;]*;", text[head.end() :]):
            fault = f"{text[: head.start()].strip()[:40]!r} stands before a parameter. Write PARAMETER, or put $ first"
            self.parameter(text[head.start() :], statement, fault)

    def type_definition(self, text: str, statement: Statement) -> None:
        self.database.commands.append(Command(text[0], text[1:].strip(), statement.line))

    def default_command(self, text: str, statement: Statement) -> None:
        self.database.commands.append(Command("", text, statement.line))

    def attach_contribution(self, text: str, statement: Statement) -> None:
        ordered, *rest = text.split()
        what = f"DISORDERED_PART {rest[0]}" if rest[1:2] == ["ORDER_DISORDER"] else "_".join(rest[::-1])
        self.default_command(f"GES A_P_D {ordered} {what}", statement)

    def temperature_limits(self, text: str, _: Statement) -> None:
        if len(limits := _numbers(text)) == 2 and limits[0] < limits[1]:
            self.database.limits = limits[0], limits[1]

    def assessed_systems(self, text: str, _: Statement) -> None:
        names = re.findall(r"\b\w+(?:-\w+)+", re.sub(r"\([^)]*\)", " ", text))
        self.database.listed |= {frozenset(name.split("-")) for name in names}

    def list_of_references(self, _: str, statement: Statement) -> None:
        for key, words in re.findall(r"(?<!\S)([^\s']+) '(.*?)'(?= [^\s']+ '| ?$)", statement.text):
            self.database.references[key.upper()] = words.strip()

    add_references = list_of_references

    def database_information(self, _: str, statement: Statement) -> None:
        self.database.information = " ".join(statement.text.replace("'", " ").split())

    def finish(self) -> Database:
        database = self.database
        database.masses = dict(sorted(database.masses.items()))
        for name, formula in self.formulas.items():
            if species := _species(name, formula, database.masses):
                database.species[name] = species
        database.species |= {element: Species(element, {element: 1.0}) for element in database.masses}
        database.species |= {VACANCY: Species(VACANCY, {}), "/-": Species("/-", {}, -1.0)}
        for member in self.members:
            self._populate(*member)
        for parameter in self.parameters:
            if parameter.phase in database.phases:
                database.phases[parameter.phase].parameters.append(parameter)
        full_name = functools.cache(lambda short: expanded(short, database.phases))
        for parameter in self.parameters:
            if parameter.phase not in database.phases:
                self._adopt(parameter, database.phases.get(full_name(parameter.phase)))
        for phase in database.phases.values():
            self._check(phase)
        return database

    def _populate(self, name: str, array: Array, line: int, adds: bool) -> None:
        phases = self.database.phases
        phase = phases.get(name) or phases.get(
            expanded(name, [p for p in phases if adds or not phases[p].constituents])
        )
        if phase is None:
            phase = phases[name] = Phase(
                name, line, fault=f"line {line} gives its constituents, but no PHASE defines it"
            )
        if phase.constituents:
            before = phase.constituents
            array = tuple(row + (array[k] if k < len(array) else ()) for k, row in enumerate(before))
        phase.constituents = tuple(tuple(sorted(set(row))) for row in array)

    def _adopt(self, parameter: Parameter, phase: Phase | None) -> None:
        """A shortened name stands for its phase, unless the parameter is plainly left over from a deleted one."""
        if phase and not any(
            other[2:4] == parameter[2:4] and other.kind == parameter.kind for other in phase.parameters
        ):
            phase.parameters.append(parameter._replace(phase=phase.name))
        else:
            self.database.orphans.append(parameter)

    def _check(self, phase: Phase) -> None:
        if not phase.constituents:  # its parameters still show which elements need it
            phase.fault = phase.fault or f"line {phase.line}: no CONSTITUENT statement follows this PHASE"
            arrays = [p.array for p in phase.parameters if len(p.array) == len(phase.parameters[0].array)]
            phase.constituents = tuple(tuple(sorted(set().union(*rows) - {ANY})) for rows in zip(*arrays, strict=True))
        elif len(phase.constituents) != len(phase.sites) and not phase.fault:
            phase.fault = f"line {phase.line}: its PHASE and CONSTITUENT statements do not give the same sublattices"


@functools.lru_cache(maxsize=2)
def read(text: str, name: str) -> Database:
    """All that the text of a TDB file defines. `name` is the file's."""
    reader = _Reader(name)
    for statement in statements(text):
        if statement.text:
            getattr(reader, statement.keyword.lower() or "unknown")(statement.text.upper(), statement)
    return reader.finish()
