import io
import zipfile

import numpy as np
import openpyxl
import pytest

from gibbsmap import GibbsmapError, GibbsmapWarning
from gibbsmap.lab import list_datasets, read_data
from gibbsmap.measured import sheets, sources

pytestmark = pytest.mark.filterwarnings("error::gibbsmap.GibbsmapWarning")

NAMES = ["ethanol", "water"]
CLEAN = "T (°C),P (kPa),x1,y1\n86.5,101.3,0.1,0.44\n79.8,101.3,0.5,\n78.2,101.3,0.9,0.899\n"


def assert_clean(data):
    assert pytest.approx([359.65, 352.95, 351.35]) == data.T
    assert pytest.approx([1.013] * 3) == data.P
    assert data.x1 == pytest.approx([0.1, 0.5, 0.9])
    assert data.y1 == pytest.approx([0.44, np.nan, 0.899], nan_ok=True)


def table(header, rows="86.5,0.1,0.44\n79.8,0.5,\n78.2,0.9,0.899"):
    return f"P = 101.3 kPa\n{header}\n{rows}\n"


SAME = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": table("t/°C,x,y", '"86,5","0,1","0,44"\n"79,8","0,5",\n"78,2","0,9","0,899"'),
    "old line ends": CLEAN.replace("\n", "\r"),
    "capitals": CLEAN.upper(),
    "title, comments and empty rows": "Run 4, Monday\n\n" + CLEAN.replace("\n79", "\n,,,\n# refilled\n79") + "The end",
    "second row of units": CLEAN.replace("T (°C),P (kPa),x1,y1", "T,P,x1,y1\n[°C],[kPa],-,-"),
    "heading over two lines": CLEAN.replace("T (°C)", '"T\n(°C)"'),
    "side columns": table(
        "no,Temperature in deg C,x₁,y₁,y1 calc,u(T)", "1,86.5,0.1,0.44,0.4,1\n2,79.8,0.5\n3,78.2,0.9,0.899"
    ),
    "aligned": "t / °C   y1     x1   P (kPa)\n86.5     0.44   0.1  101.3\n79.8            0.5  101.3\n"
    "78.2     0.899  0.9  101.3",
    "single spaces": "# T (°C) P [kPa] x1 y1\n86.5 101.3 0.1 0.44\n79.8 101.3 0.5\n78.2 101.3 0.9 0.899",
    "markdown": "| T/°C | P/kPa | x | y |\n|---|---|---|---|\n|86.5|101.3|0.1|0.44|\n"
    "|79.8|101.3|0.5||\n|78.2|101.3|0.9|0.899|",
    "per cent": table("T/°C,x1 (mol%),100y1", "86.5,10,44\n79.8,50,-\n78.2,90,89.9"),
    "per cent in the cells": table("T/°C,x,y", "86.5,10%,44 %\n79.8,50%,n/a\n78.2,90%,89.9%"),
    "units in the cells": table("T,x,y", "86.5 °C,0.1,0.44\n352.95 K,0.5,\n78.2°C,0.9,0.899"),
    "errors in the cells": table("T/°C,x,y", "86.5 ± 0.1,0.1,0.44(2)\n79.8,0.5,\n78.2,0.9,0.899"),
    "the second component": table("T/°C,x2,y_H2O", "86.5,0.9,0.56\n79.8,0.5,\n78.2,0.1,0.101"),
    "both components": table("T/°C,x1,x2,y1,y2", "86.5,0.1,0.9,0.44,0.56\n79.8,0.5,0.5\n78.2,0.9,0.1,0.899,0.101"),
    "words": table("Boiling point (°C),Mole fraction of ethanol in liquid,Vapour mole fraction (ethanol)"),
    "group names": table("Temperature,Liquid,Vapour\n°C,mole fraction,mole fraction"),
    "glued names": table("T_C,xEthanol,yEthanol"),
    "a merged cell": CLEAN.replace("8,101.3", "8,").replace("2,101.3", "2,"),
    "a repeated header": CLEAN.replace("\n78", "\nT (°C),P (kPa),x1,y1\n78"),
    "spaces after the commas": '"T, deg.C","P, kPa", X, Y\n' + CLEAN.partition("\n")[2].replace(",", ", "),
    "merged headings": table(",Mole fraction of water,\nT (°C),x,y", "86.5,0.9,0.56\n79.8,0.5,\n78.2,0.1,0.101"),
    "three rows of headings": table("TEMPERATURE,X,Y\n,ETHANOL,ETHANOL\nC,,"),
    "a simulator's headings": table("TOTAL TEMP C,LIQUID MOLEFRAC ETHANOL,VAPOR MOLEFRAC ETHANOL"),
    "accents": table("Température (°C),x éthanol,y éthanol"),
    "units in a remark": "# P in kPa, T in °C\n" + CLEAN.replace(" (°C)", "").replace(" (kPa)", ""),
    "a unit of two words": CLEAN.replace("kPa", "kN/m²"),
    "whose fractions in a remark": table("# Mole fractions of water\nT/°C,x,y", "86.5,.9,.56\n79.8,.5,\n78.2,.1,.101"),
    "a reagent's purity": table("# ethanol, 99.9 wt%\nT/°C,x,y"),
    "remarks on the points": table("T/°C,x,y,y-x,remark", "86.5,0.1,0.44,0.34,mean of 3\n79.8,0.5\n78.2,0.9,0.899"),
    "the pressure under the headings": table("T/°C,x,y\nP = 101.3 kPa").partition("\n")[2],
    "across the page": "P = 101.3 kPa\nT/°C,86.5,79.8,78.2\nx1,0.1,0.5,0.9\ny1,0.44,-,0.899",
    **{
        f"a title with {text}": table("T/°C,x,y").replace("101.3 kPa", text)
        for text in ("101,3 kPa", "101,300 Pa", "101 300 Pa", "1.013e5 Pa", "1.013×10⁵ Pa", "(1013 ± 2) hPa")
    },
    "two units of T": table("T/°C,T/K,x,y", "86.5,359.65,0.1,0.44\n79.8,352.95,0.5,\n78.2,351.35,0.9,0.899"),
}


@pytest.mark.parametrize("name", SAME)
def test_a_table_as_people_save_it_reads_as_the_clean_one(upload, name):
    assert_clean(read_data(upload(SAME[name]), NAMES))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp850", "mac_roman", "gbk"])
def test_encodings(upload, encoding):
    assert_clean(read_data(upload(CLEAN, encoding), NAMES))


def test_arrays_frames_and_open_files():
    pandas = pytest.importorskip("pandas")
    frame = pandas.read_csv(io.StringIO(CLEAN))
    assert_clean(read_data(frame))
    assert_clean(read_data(frame.set_index("x1")))
    assert_clean(read_data(io.StringIO(CLEAN)))
    assert_clean(read_data(frame.to_numpy(), columns=["T/°C", "P/kPa", "x1", "y1"]))
    assert_clean(read_data({"T": [359.65, 352.95, 351.35], "P": 1.013, "x": [0.1, 0.5, 0.9], "y": [0.44, None, 0.899]}))


def test_a_workbook_with_several_sheets(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["notes only"])
    for title, P in (("low", 50), ("high", 101.3)):
        page = book.create_sheet(title)
        for row in (["T/°C", "P/kPa", "x (%)", "y"], [86.5, P, 0.1, 0.44], [79.8, P, 0.5], [78.2, P, 0.9, 0.899]):
            page.append(row)
            page.cell(page.max_row, 3).number_format = "0%"
    book.save(path := tmp_path / "runs.xlsx")
    with pytest.raises(GibbsmapError, match=r"(?s)dataset=.*1\. low.*2\. high"):
        read_data(path)
    for choice in ({"dataset": 2}, {"dataset": "High"}, {"P": "101.3 kPa"}):
        assert_clean(read_data(path, **choice))


def test_sets_below_and_beside_each_other(upload):
    below = "acetone + water\nT/K,P/bar,x\n330,1,0.9\n\nethanol + water\n" + CLEAN
    assert len(list_datasets(upload(below))) == 2
    assert_clean(read_data(upload(below), NAMES))
    beside = "T/K,P/bar,x,,T/K,P/bar,x\n350,1,0.1,,330,0.5,0.2\n351,1,0.3"
    assert [len(read_data(upload(beside), dataset=i)) for i in (1, 2)] == [2, 1]


def test_isobars_under_one_row_of_headings(upload):
    text = "T/°C,x,y\nP = 50 kPa\n69,0.1,0.45\n# P = 101.3 kPa" + table("").removeprefix("P = 101.3 kPa")
    assert_clean(read_data(upload(text), NAMES, P="101.3 kPa"))
    both = read_data(upload(text), NAMES, dataset=[1, 2])
    assert [(len(run), run.P[0]) for run in both.runs()] == [(1, 0.5), (3, pytest.approx(1.013))]


def test_joined_sets_keep_each_fraction_with_its_component(upload):
    text = "A + B\nT/K,P/bar,x\n330,1,0.9\n\nB + A\nT/K,P/bar,x\n340,1,0.8\n\nA + C\nT/K,P/bar,x\n340,1,0.8"
    assert read_data(upload(text), dataset=[1, 2]).x1 == pytest.approx([0.9, 0.2])
    with pytest.raises(GibbsmapError, match="one pair"):
        read_data(upload(text), dataset=[1, 3])


@pytest.mark.parametrize("separator", "\t;,")
def test_a_title_that_a_spreadsheet_has_split(upload, separator):
    data = read_data(upload(("# ethanol + water, still no. 2\n" + CLEAN).replace(",", separator)))
    assert data.components == tuple(NAMES)


def test_thermoml_blocks_are_joined_into_points(upload):
    def block(name, phase, values):
        number = "<RegNum><nOrgNum>{}</nOrgNum></RegNum>".format
        rows = "".join(
            f"<NumValues><VariableValue><nVarNumber>1</nVarNumber><nVarValue>{x}</nVarValue></VariableValue>"
            f"<PropertyValue><nPropNumber>1</nPropNumber><nPropValue>{v}</nPropValue></PropertyValue></NumValues>"
            for x, v in values.items()
        )
        return f"""<PureOrMixtureData><Component>{number(1)}</Component><Component>{number(2)}</Component>
        <Property><nPropNumber>1</nPropNumber><Property-MethodID><ePropName>{name}</ePropName>{number(2)}
        </Property-MethodID><ePropPhase>{phase}</ePropPhase></Property>
        <PhaseID><ePhase>Liquid</ePhase></PhaseID><PhaseID><ePhase>Gas</ePhase></PhaseID>
        <Constraint><ConstraintType><ePressure>Pressure, kPa</ePressure></ConstraintType>
        <nConstraintValue>101.3</nConstraintValue></Constraint>
        <Variable><nVarNumber>1</nVarNumber><VariableID><VariableType><e>Mole fraction</e></VariableType>{number(2)}
        </VariableID></Variable>{rows}</PureOrMixtureData>"""

    text = "".join(
        f"<Compound><RegNum><nOrgNum>{i}</nOrgNum></RegNum><sCommonName>{name}</sCommonName></Compound>"
        for i, name in enumerate(NAMES, 1)
    )
    text += block("Boiling temperature at pressure P, K", "Liquid", {0.9: 359.65, 0.5: 352.95, 0.1: 351.35})
    text += block("Mole fraction", "Gas", {0.1: 0.101, 0.9: 0.56})
    text = f'<DataReport xmlns="http://www.iupac.org/namespaces/ThermoML">{text}</DataReport>'
    assert_clean(read_data(upload(text)))
    assert_clean(read_data(upload(text), NAMES[::-1]).swapped())


def test_mass_fractions(upload):
    text = table("T/°C,ethanol in liquid (wt%),w1 vapour", "81.9,50,0.77")
    data = read_data(upload(text), NAMES)
    assert data.x1 == pytest.approx([18.01528 / (18.01528 + 46.06844)], rel=1e-5)
    assert read_data(upload(table("T/K,w1", "350,0.5")), molar_masses=[30, 10]).x1 == pytest.approx([0.25])


@pytest.mark.parametrize(
    "title", ["ethanol (1) + water (2)", "Ethanol(1)-water(2) system", "Component 1: ethanol\nComponent 2: water"]
)
def test_a_file_that_numbers_its_components_keeps_them(upload, title):
    with pytest.warns(GibbsmapWarning, match="another order"):
        data = read_data(upload(f"{title}\n{CLEAN}"), NAMES[::-1])
    assert_clean(data.swapped())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace(" (°C)", ""), 'no unit for .T.*T_unit="°C"'),
        (CLEAN.replace("kPa", "furlong"), "P_unit="),
        (CLEAN.replace("0.5,", "5.0,"), r"line 3: 5.0 .*skip=\[3\]"),
        (CLEAN.replace("79.8", "-300"), "line 3.*impossible"),
        (CLEAN.replace("86.5", "#DIV/0!"), "line 2.*not a number"),
        (CLEAN.replace("0.44", "0,44"), "line 2: 5 cells under 4"),
        (table("T/°C,x,y", "86.5,10,44\n79.8,50,"), "basis="),
        (table("T/°C,liquid,vapour"), "by mole or by mass"),
        (CLEAN.replace("kPa", "barg"), "gauge"),
        (table("Lämpötila,x,y"), "one of 'Lämpötila'.*columns="),
        (table("T/°C,x (vol%),y"), "by volume"),
        (table("T/°C,x_acetone,y_acetone"), "none of the components"),
        (table("T/°C,x1,x2"), "line 3.*add up to"),
        ("T/K,x,y\n350,0.1,0.2", 'P="101.3 kPa"'),
        ("350,1,0.1\n351,1,0.2", "columns="),
        ("", "empty"),
        (b"PK\x03\x04 cut short", "xlsx"),
        (b"\xd0\xcf\x11\xe0", "not a readable xls"),
        (b"PK\x03\x04" + bytes(26) + b"mimetypeapplication/vnd.oasis.opendocument.spreadsheet", "not a readable ods"),
    ],
)
def test_what_is_ambiguous_or_impossible_is_named(upload, text, message):
    with pytest.raises(GibbsmapError, match=message):
        read_data(upload(text), NAMES)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("79.8", ""), "there is no temperature: line 3"),
        (CLEAN.replace("79.8,101.3,0.5,", "#REF!,101.3,#REF!,#REF!"), "Left out.*line 3"),
        (CLEAN + "mean,101.3,0.5,0.6", "total or a mean: line 5"),
        (CLEAN.replace("kPa", "bar"), '100 times too high.*P_unit="kPa"'),
        (CLEAN.replace("°C", "K"), "Celsius"),
        (CLEAN.replace("101.3", '"101,300"').replace("kPa", "Pa"), "read as 101300"),
    ],
)
def test_nothing_is_dropped_or_guessed_in_silence(upload, text, message):
    with pytest.warns(GibbsmapWarning, match=message):
        assert read_data(upload(text), NAMES).warnings


def test_a_slip_of_the_pen_is_named():
    x = np.linspace(0, 1, 15)
    P = 0.2 + 0.1 * x
    P[6] *= 1.3
    with pytest.warns(GibbsmapWarning, match="outliers.*row 7"):
        read_data({"P": P, "x": x}, T=300)


def test_saved_points_read_back_and_text_stays_text(upload, tmp_path):
    data = read_data(upload(CLEAN), NAMES)
    data.save(tmp_path / "clean.csv")
    again = read_data(tmp_path / "clean.csv")
    assert_clean(again)
    assert again.components == tuple(NAMES)
    assert "<script>" not in read_data(upload(CLEAN), ["<script>", "=1+1"])._repr_html_()


def test_entities_are_refused(upload):
    bomb = '<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><DataReport>&b;</DataReport>'
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("xl/workbook.xml", bomb)
    for content in (bomb, bomb.encode("utf-16"), packed.getvalue()):
        with pytest.raises(GibbsmapError, match="entities"):
            read_data(upload(content))


def test_the_size_limit_is_stated(upload, monkeypatch):
    monkeypatch.setattr(sheets, "MAX_ROWS", 100)
    with pytest.raises(GibbsmapError, match="limit of 100 rows"):
        read_data(upload(CLEAN + "78.2,101.3,0.9,0.899\n" * 600))
    monkeypatch.setattr(sources, "MAX_BYTES", 50)
    with pytest.raises(GibbsmapError, match="larger than the limit"):
        read_data(upload(CLEAN))


def test_tie_lines_of_two_and_of_three_components(upload):
    binary = read_data(upload("T/K,x1',x1''\n300,0.1,0.8\n310,0.2,0.7"))
    assert (binary.kind, list(binary.x1), list(binary.T)) == ("lle", [0.1, 0.8, 0.2, 0.7], [300, 300, 310, 310])
    ternary = read_data(upload("x1 top,x2 top,x1 bottom,x3 bottom\n0.1,0.2,0.9,0.04"), T=300)
    assert ternary.tie_lines == pytest.approx(np.array([[[0.1, 0.2, 0.7], [0.9, 0.06, 0.04]]]))


@pytest.mark.parametrize(
    ("name", "components", "options", "count", "first"),
    [
        ("as-saved/Kamihama2012.tsv", NAMES, {}, 21, (368.18, 1.013, 0.018)),
        ("as-saved/Pxy1.csv", ["diisopropyl ether", "1-propanol"], {}, 24, (303.15, 0.0377, 0)),
        ("as-saved/Pxy1.txt", ["diisopropyl ether", "1-propanol"], {"T": 303.15}, 24, (303.15, 0.0377, 0)),
        ("as-saved/bubble_point.csv", NAMES, {"T_unit": "K", "P_unit": "Pa"}, 12, (366.86, 1.0133, 0.0225)),
        ("as-saved/acetone - chloroform.csv", None, {"P": "1 atm"}, 11, (335.75, 1.01325, 0.098)),
        ("as-saved/benzene-dmac.csv", ["benzene", "dimethylacetamide"], {"P": 1}, 15, (422.65, 1, 0.0537)),
        ("thermoml/je2008704.xml", NAMES[::-1], {}, 21, (368.18, 1.013, 0.982)),
        ("thermoml/j.fluid.2006.06.005.xml", ["methanol", "water"], {}, 14, (323.15, 0.5478, 0.9785)),
        ("thermoml/acs.jced.6b00264.xml", ["ethylene glycol", "water"], {}, 6, (424.82, 1.013, 0.8208)),
        ("kdb-awkward/kdb4284.csv", ["benzene", "hexafluorobenzene"], {}, 31, (353.41, 1.01325, 0)),
        ("kdb-awkward/kdb3656.csv", ["butanone", "cyclohexane"], {}, 32, (323.15, 0.36258, 0)),
        ("lle-sle/lle_hexane-perfluorohexane.csv", None, {}, 20, (289.417, 1.01, 0.8597)),
    ],
)
def test_real_files(measured, name, components, options, count, first):
    data = read_data(measured / name, components, **options)
    assert len(data) == count
    assert (data.T[0], data.P[0], data.x1[0]) == pytest.approx(first, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "components", "message"),
    [
        ("kdb3073", ["water", "1-butanol"], "100 times too high"),
        ("kdb3656", ["cyclohexane", "butanone"], "swapped"),
        ("kdb2812", ["1-butanol", "water"], "swapped"),
        ("kdb4115", ["cyclohexane", "2-propanol"], "outliers.*lines 14 and 15"),
    ],
)
def test_real_faults(measured, name, components, message):
    with pytest.warns(GibbsmapWarning, match=message):
        read_data(measured / f"kdb-awkward/{name}.csv", components)
