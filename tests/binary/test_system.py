"""A System is a value, and the commands that question it."""

import concurrent.futures
import pickle

import pytest

import gibbsmap


def test_a_system_is_immutable_and_picklable():
    system = gibbsmap.load("benzene-chlorobenzene-positive")
    other = system.with_parameters(a=-16.5)
    assert (system.parameters["a"], other.parameters["a"]) == (16.5, -16.5)
    assert [s.diagram().azeotropes[0].x[0] for s in (system, other)] == pytest.approx([0.082799, 0.917201], abs=5e-7)
    assert pickle.loads(pickle.dumps(system)) == system != other
    assert pickle.loads(pickle.dumps(system.diagram())) == system.diagram()
    with pytest.raises(AttributeError, match="with_parameters"):
        system.record = other.record
    with pytest.raises(TypeError):
        system.parameters["a"] = 1


def test_later_changes_to_the_arguments_do_not_reach_it():
    where = {"a": 9000}
    system = gibbsmap.System({"L": "a*x"}, where=where)
    where["a"] = 0
    assert system.gibbs("L", 1) == 9000


def test_threads_share_a_system():
    system, pressures = gibbsmap.load("water-butanol"), [0.5, 1, 2] * 20
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda P: system.diagram(P=P), pressures))
    assert found == [system.diagram(P=P) for P in pressures]


@pytest.mark.parametrize(
    ("words", "printed"),
    [
        ("bubble water-butanol -x 0.2 -P 1atm", "T = 366.18125 K"),
        ("dew benzene-chlorobenzene -x 0 -T 350", "P = 0.9145788"),
        ("equilibrium acetone-acetonitrile -x 0.3 -T 327 -P 65kPa", "0.1981"),
        ("equilibrium acetone-acetonitrile -x 0.6 -P 65kPa --vapour-fraction 1", "T = 334.155"),
        ("tie-lines --phase L=-T*Sid+4*RT*x1*x2 -T 300", "0.021247988"),
        ("tie-lines --phase L=-T*Sid+4*RT*x1*x2 -T 25°С --components oil water", "oil          water"),
        ("tie-lines water-ethanol -T 300 -P 1", "No tie-line"),
        ("properties --phase L=-T*Sid+a*x1*x2 --set a=2000 -x 0.5 -T 300", "GE = 500 J/mol, HE = 500 J/mol, SE = 0 "),
        ("properties --phase L=-T*Sid+RT*x1*x2 -T 300 --gamma A=1.284025416687741", "0.5 "),
        ("azeotrope-path acetone-water -P 1..4", "leaves the diagram at T = 362.6"),
    ],
)
def test_commands(command, words, printed):
    status, out, _ = command(*words.split())
    assert status == 0 and printed in out


@pytest.mark.parametrize(
    ("words", "printed"),
    [
        ("bubble water-butanol -P 1", "-x 0.2"),
        ("bubble water-butanol -x 0,2 -P 1", "decimal point"),
        ("bubble water-butanol -x 0.2 -P 1..2", "one value"),
        ("bubble --phase L=-T*Sd -x 0.2 -P 1", "Did you mean 'Sid'"),
        ("tie-lines", "Name a system"),
        ("diagram ethanol-water", "it has 'water-ethanol'"),
        ("diagram ethanol water -P 1 atm", "-P 1atm"),
        ("diagram ethyl acetate water", "quote"),
        ("diagram water-ethanol -T 70-100C", "LOW..HIGH"),
        ("diagram --phase L=RT*In(x)", "ln(x)"),
        ("diagram --phase L=RT*xA*xB", "x1 to x2"),
    ],
)
def test_a_command_names_its_fault(command, words, printed):
    status, _, error = command(*words.split())
    assert status == 1 and printed in error and "Traceback" not in error


def test_a_setting_that_nothing_uses_is_pointed_out(command):
    assert "No phase uses 'b'" in command("diagram", "--phase", "L=-T*Sid+a*x*x1", "--set", "a=6e3", "--set", "b=3")[2]


def test_a_diagram_prints_as_its_table():
    assert "heteroazeotrope  366.18125" in str(gibbsmap.load("water-butanol").diagram())
