import pytest

from gibbsmap.language import read_energies
from gibbsmap.language.dimensions import parameter_units


@pytest.mark.parametrize(
    ("G", "units"),
    [
        ("-T*Sid + (a + b*T)*x*(1-x)", {"a": "J/mol", "b": "J/(mol K)"}),
        ("-T*Sid + R*T*a*x1*x2*exp(-b/T)", {"a": "", "b": "K"}),
        ("-T*Sid - x*a*(1 - T/b)", {"a": "J/mol", "b": "K"}),
        ("R*T*(ln(P) - 10.6*(1 - a/T)) + b*P", {"a": "K", "b": "J/(mol bar)"}),
        ("a*x if T < b else 0", {"a": "J/mol", "b": "K"}),
        ("1000*a*x + 10*(b - T)", {"b": "K"}),  # a may be in kJ/mol
        ("a*x/2 + 0.5*b*T", {"a": "J/mol", "b": "J/(mol K)"}),
        ("a*b*x", {}),
        ("a*x + a*T", {}),
    ],
)
def test_a_unit_is_given_only_where_the_formula_settles_it(G, units):
    assert parameter_units(read_energies({"L": G}, {"a": 1.0, "b": 1.0}, 2)) == units
