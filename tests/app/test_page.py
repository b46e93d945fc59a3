"""The page in headless Chromium, used as a person uses it."""

import csv
import re

import pytest

import gibbsmap
from benchmarks.page import settle
from gibbsmap.plot.parts import MARKERS

pytestmark = pytest.mark.filterwarnings("ignore::gibbsmap.GibbsmapWarning")

_PIXEL = """([x, y]) => {
  const { xaxis, yaxis } = figure._fullLayout, box = figure.getBoundingClientRect();
  return [box.left + xaxis._offset + xaxis.d2p(x), box.top + yaxis._offset + yaxis.d2p(y)];
}"""
_DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@pytest.fixture(scope="module")
def shared(new_tab):
    return new_tab()


@pytest.fixture
def page(shared):
    """One tab serves most tests, as plotly takes a while to load."""
    shared.set_viewport_size({"width": 1366, "height": 768})
    shared.evaluate("""async () => {
      const { state } = await import("/assets/state.mjs"), { open } = await import("/assets/opening.mjs");
      Object.assign(state, { data: null, tab: "feed", pictures: {}, drawn: {} });
      Object.assign(state.view, { T_unit: "K", P_unit: "bar", basis: "mole" });
      document.querySelector("#opening [type=radio]").click();
      document.querySelector("#opening form").reset();
      await open({ library: "water-ethanol" });
      scrollTo(0, 0);
    }""")
    settle(shared)
    shared.faults.clear()
    yield shared
    assert not shared.faults


def text(page, selector):
    settle(page)
    return " ".join(page.locator(selector).all_text_contents())


def curves(page):
    settle(page)
    return page.evaluate("JSON.stringify(figure.data)")


def field(page, label):
    return page.get_by_label(label, exact=True)


def enter(page, label, value):
    field(page, label).fill(value)
    page.keyboard.press("Enter")
    settle(page)


def press(page, name, role="button"):
    page.get_by_role(role, name=name, exact=role == "button").click()
    settle(page)


def library(page, name):
    field(page, "Library system").select_option(name)
    settle(page)


def feed(page):
    settle(page)
    return [float(box.input_value()) for box in page.locator(".feed input").all()]


def amounts(page):
    settle(page)
    rows = [row.locator("td").all_text_contents() for row in page.locator("#amounts tbody tr").all()]
    return {row[0]: next(float(cell[:-2]) / 100 for cell in row if cell.endswith("%")) for row in rows}


def side_figure(page):
    settle(page)
    return {trace.get("name"): trace for trace in page.locator(".panel:visible .figure").evaluate("node => node.data")}


def download(page, name, folder):
    with page.expect_download() as caught:
        page.get_by_text("Download", exact=True).click()
        page.get_by_role("button", name=name).click()
    caught.value.save_as(path := folder / caught.value.suggested_filename)
    return path


def azeotrope(system, P=1.01325):
    return f"{system.diagram(P=P).azeotropes[0].T:.2f} K"


def test_sliders_move_the_diagram(page):
    system = gibbsmap.load("water-ethanol")
    assert azeotrope(system) in text(page, "#figure .labels")
    assert page.get_by_role("slider").count() == len(system.parameters) + 1
    box = field(page, "b12").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + box["height"] / 2, steps=8)
    b12 = float(field(page, "Value of b12").input_value())
    moved = system.with_parameters(b12=b12)
    assert b12 > 700 and azeotrope(moved) in text(page, "#figure .labels")  # while the button is still down
    page.mouse.up()
    assert text(page, "#diagram .heading p").startswith("As opened")
    field(page, "P").press("PageUp")
    P = float(field(page, "Value of P").input_value())
    assert P > 1.5 and azeotrope(moved, P) in text(page, "#figure .labels")
    press(page, "Reset")
    assert azeotrope(system, P) in text(page, "#figure .labels")


def test_a_slider_goes_on_past_its_end(page):
    field(page, "b12").press("Home")
    field(page, "b12").press("ArrowLeft")
    assert float(field(page, "Value of b12").input_value()) < 0


def test_a_mistake_is_marked_and_the_diagram_stays(page):
    page.get_by_label("Typed").check()
    press(page, "New typed system")
    before = curves(page)
    page.keyboard.press("End")
    page.keyboard.type(" + c*x*x*(1-x)")
    assert text(page, "#editor mark") == "c" and "unknown name 'c'" in text(page, ".phase .problem")
    assert curves(page) == before and "last good diagram" in text(page, "#diagram .problem")
    press(page, "Make c a parameter")
    assert not page.locator(".problem").count() and curves(page) != before and field(page, "c").is_visible()
    before = curves(page)
    for value, said in (("-1", "above zero"), ("one", "Write a number")):
        enter(page, "Value of P", value)
        assert said in text(page, "#conditions .problem") and curves(page) == before


def test_hover_and_click_give_the_feeds_phases(page):
    system = gibbsmap.load("water-ethanol")
    page.mouse.move(*page.evaluate(_PIXEL, [0.7, 372]))
    assert "vapour100.00 %" in text(page, ".tip:visible")
    page.mouse.move(*page.evaluate(_PIXEL, [0.2, system.dew(0.2, P=1.01325).T]))
    shown = re.fullmatch(
        r"V with L: dew curve.*\(K\): ([\d.]+).*ethanol: ([\d.]+).*: ([\d.]+)", text(page, ".tip:visible")
    )
    T, y, x = map(float, shown.groups())
    assert system.tie_lines(T, 1.01325)[0].x == pytest.approx([x, y], abs=1e-4)
    page.mouse.click(*page.evaluate(_PIXEL, [0.3, 358]))
    x, T = feed(page)
    assert (x, T) == (pytest.approx(0.3, abs=0.003), pytest.approx(358, abs=0.15))
    state = system.equilibrium(x, T=T, P=1.01325)
    assert amounts(page) == pytest.approx(dict(zip("LV", state.amounts, strict=True)), abs=5e-5)
    assert page.evaluate("figure.data.find(trace => trace.marker).x.slice(-3)") == pytest.approx([*state.x, x])
    drawn = side_figure(page)
    assert {"L", "V", "common tangent"} <= drawn.keys() and drawn["coexisting phases"]["x"] == pytest.approx(state.x)


def test_tabs_units_and_axes(page):
    enter(page, "Feed T (K)", "355")
    press(page, "y–x", "tab")
    assert "equilibrium" in side_figure(page)
    press(page, "activity coefficients", "tab")
    assert "ln γ of ethanol" in side_figure(page) and "355 K" in text(page, ".panel:visible .caption")
    press(page, "Special points", "tab")
    page.get_by_label("Temperature in").select_option("°C")
    assert re.search(r"minimum-boiling azeotropeT \(°C\)78\.04", text(page, "#points"))
    page.get_by_label("P–x at fixed T").check()
    assert text(page, ".title") == "water + ethanol at 81.85 °C"


def test_zoom_outlives_a_slider_and_reaches_the_download(page, tmp_path):
    page.mouse.move(*page.evaluate(_PIXEL, [0.75, 356]))
    page.mouse.down()
    page.mouse.move(*page.evaluate(_PIXEL, [0.95, 349]), steps=4)
    page.mouse.up()
    field(page, "b12").press("ArrowRight")
    settle(page)
    assert page.evaluate("figure._fullLayout.xaxis.range") == pytest.approx([0.75, 0.95], abs=0.005)
    drawing = download(page, "SVG drawing", tmp_path).read_text(encoding="utf-8")
    assert ">352<" in drawing and ">370<" not in drawing
    press(page, "Reset zoom")
    assert page.evaluate("figure._fullLayout.xaxis.range") == [0, 1]


def test_a_double_click_shows_the_whole_of_the_present_diagram(page):
    library(page, "eutectic")
    page.evaluate("Plotly.relayout(figure, {'yaxis.range': [700, 800]}).then(() => null)")
    page.mouse.dblclick(*page.evaluate(_PIXEL, [0.5, 750]))
    page.wait_for_function("String(figure._fullLayout.yaxis.range) === '500,1200'")
    assert feed(page)[1] == pytest.approx(750, abs=1)


def test_a_ternary_section(page):
    library(page, "water-ethanol-benzene")
    # plotly itself says where the point lies.
    mark = page.locator("#figure .point").last.bounding_box()
    before = feed(page)
    page.mouse.move(mark["x"] + mark["width"] / 2, mark["y"] + mark["height"] / 2)
    assert text(page, ".tip:visible").startswith(f"feedwater: {before[0]}")
    page.mouse.click(mark["x"] + mark["width"] / 2, mark["y"] + mark["height"] / 2)
    assert feed(page) == pytest.approx(before, abs=0.005)
    page.mouse.click(mark["x"] - 60, mark["y"] + 90)
    first, second = feed(page)
    state = gibbsmap.load("water-ethanol-benzene").equilibrium([first, second, 1 - first - second], T=298.15, P=1.01325)
    assert first > before[0] + 0.1 and list(amounts(page).values()) == pytest.approx(state.amounts, abs=5e-5)
    assert "tangent plane" in side_figure(page)
    press(page, "Special points", "tab")
    assert "plait point" in text(page, "#points")
    before = curves(page)
    field(page, "T").press("PageUp")
    assert curves(page) != before


def test_names_and_files_open_systems(page, tmp_path):
    page.get_by_label("Names").check()
    field(page, "First substance").fill("acetone")
    enter(page, "Second substance", "methanoll")
    assert "methanol'" in text(page, "#opening .problem") and "water" in text(page, ".title")
    enter(page, "Second substance", "methanol")
    assert azeotrope(gibbsmap.mixture("acetone", "methanol")) in text(page, "#figure .labels")
    gibbsmap.load("eutectic").save(tmp_path / "mine.toml")
    field(page, "File").check()
    field(page, "System file").set_input_files(tmp_path / "mine.toml")
    assert "eutectic" in text(page, "#diagram .legend")
    press(page, "Undo")
    assert text(page, ".title").startswith("acetone + methanol")


def test_a_named_mixture_takes_a_vapour_and_shows_a_second_opinion(page):
    page.get_by_label("Names").check()
    field(page, "First substance").fill("water")
    page.get_by_role("combobox", name="Vapour").select_option("ideal")
    enter(page, "Second substance", "ethanol")
    assert "ideal vapour" in text(page, "#diagram .heading p")
    page.get_by_label("Second opinion").check()
    other = gibbsmap.models.second_opinion(gibbsmap.mixture("water", "ethanol", vapour="ideal"))
    assert other.description.partition(": ")[2][:-1] in text(page, "#diagram .legend")


def test_an_equation_of_state_by_name_takes_constants(page):
    page.get_by_label("Names").check()
    field(page, "First substance").fill("carbon dioxide")
    field(page, "Second substance").fill("ethane")
    page.get_by_role("combobox", name="Model").select_option("peng-robinson")
    enter(page, "Constants", "k12=0,13")
    assert "point for decimals" in text(page, "#opening .problem")
    enter(page, "Constants", "k12 = 0.13")
    enter(page, "Value of P", "20")
    system = gibbsmap.mixture("carbon dioxide", "ethane", model="peng-robinson", parameters={"k12": 0.13})
    assert azeotrope(system, 20) in text(page, "#figure .labels") and field(page, "k12").is_visible()


def test_a_warning_of_a_named_mixture_has_its_remedy_as_a_button(page):
    page.get_by_label("Names").check()
    field(page, "First substance").fill("benzene")
    enter(page, "Second substance", "toluene")
    enter(page, "Value of P", "0.01")
    assert "may freeze out" in text(page, "#diagram .caution") and "solids=" not in text(page, "#diagram")
    press(page, "With solids")
    assert (
        "benzene(s)" in text(page, "#figure .labels") and page.get_by_role("checkbox", name="With solids").is_checked()
    )


def test_dropped_tie_lines_are_fitted(page):
    system = gibbsmap.load("water-ethanol-benzene")
    ties = [
        system.equilibrium([0.5 - z / 2, z, 0.5 - z / 2], T=298.15, P=1).compositions for z in (0.05, 0.1, 0.2, 0.3)
    ]
    rows = [",".join(f"{x:.6f}" for x in tie.ravel()) for tie in ties]
    header = ",".join(f"x({name}) {phase}" for phase in ("I", "II") for name in system.components)
    library(page, "water-ethanol-benzene")
    page.evaluate(_DROP, ["ties.csv", "\n".join(["# T = 298.15 K, P = 1 atm", header, *rows])])
    name = next(iter(system.parameters))
    enter(page, f"Value of {name}", str(0.9 * system.parameters[name]))
    field(page, "Model to fit").select_option("own")
    page.get_by_role("checkbox", name=name, exact=True).check()
    press(page, "Fit")
    assert "4 tie-lines" in text(page, "#fit")
    assert float(field(page, f"Value of {name}").input_value()) == pytest.approx(system.parameters[name], rel=1e-3)


def test_dropped_data_are_shown_and_fitted(page, simulated, tmp_path):
    page.evaluate(_DROP, ["run.csv", simulated.partition("\n")[2]])
    assert text(page, ".title").endswith("at 330 K") and "measured liquid" in text(page, "#diagram .legend")
    assert "is taken as water" in text(page, "#diagram .caution")
    field(page, "First component").fill("ethanol")
    field(page, "Second component").fill("water")
    field(page, "Model to fit").select_option("margules")
    press(page, "Fit")
    assert "10 points" in text(page, "#fit") and "measured vapour" in text(page, "#diagram .legend")
    fitted = gibbsmap.load(download(page, "System file", tmp_path))
    assert [fitted.parameters["A12"], fitted.parameters["A21"]] == pytest.approx([1.6, 0.9], abs=1e-5)
    assert float(field(page, "Value of A12").input_value()) == pytest.approx(1.6, abs=1e-5)
    assert "Mole fraction of ethanol" in text(page, "#figure")
    mark, offer = page.get_by_text("changed since this fit"), page.get_by_text("Show the diagram at")
    assert mark.is_hidden() and offer.is_hidden()
    enter(page, "Value of A12", "1")
    enter(page, "Value of T", "340")
    assert mark.is_visible() and offer.is_visible()
    press(page, "Reset")
    assert mark.is_hidden()


def measured_liquid(page):
    settle(page)
    return page.evaluate("""import("/assets/state.mjs").then(({ known }) =>
      known.drawing.figure.data.find(trace => trace.name === "measured liquid").x)""")


def test_points_in_the_other_order_are_not_mirrored_and_can_be_swapped(page, simulated):
    page.evaluate(_DROP, ["run.csv", simulated.partition("\n")[2]])  # x1 is ethanol's, and the file does not say so
    assert measured_liquid(page)[0] == pytest.approx(0.95) and "lies nearer" in text(page, "#panel-data .caution")
    assert "component 1 is taken as ethanol" in text(page, "#diagram .caution")
    press(page, "Swap the components")
    assert measured_liquid(page)[0] == pytest.approx(0.05) and "Check whose" in text(page, "#panel-data .caution")
    assert "component 1 is taken as water" in text(page, "#diagram .caution")
    press(page, "Swap the components")
    assert measured_liquid(page)[0] == pytest.approx(0.95) and not text(page, "#panel-data .caution:visible")


def test_a_remedy_is_a_button(page, simulated):
    page.evaluate(_DROP, ["run.csv", simulated.replace("0.2500", "2500")])
    assert "“Lines to skip”: 10" in text(page, "#panel-data .problem")
    press(page, "Lines to skip: 10")
    assert len(measured_liquid(page)) == 9 and not page.locator(".problem").count()


def test_a_dropped_database_offers_its_pairs(page):
    elements = {"AA": 900, "BB": 1000, "CC": 1100, "DD": 1200}
    lines = [f"ELEMENT {name} FCC 50 0 0 !" for name in elements]
    for phase in ("LIQUID", "FCC"):
        lines += [f"PHASE {phase} % 1 1 !", f"CONSTITUENT {phase} :{','.join(elements)}: !"]
        lines.append(f"PARAMETER G({phase},AA,CC;0) 298.15 {20000 if phase == 'FCC' else 1}; 3000 N !")
    for name, melting in elements.items():
        lines.append(f"PARAMETER G(LIQUID,{name};0) 298.15 10*({melting}-T); 3000 N !")
        lines.append(f"PARAMETER G(FCC,{name};0) 298.15 0; 3000 N !")
    page.evaluate(_DROP, ["made-up.tdb", "\n".join(lines)])
    assert "AA, BB, CC, DD" in text(page, "#opening") and not page.locator(".problem").count()
    page.get_by_label("Assessed pairs").select_option(label="AA–CC")
    assert text(page, ".title").upper().startswith("AA + CC") and "eutectic" in text(page, "#diagram .legend")
    enter(page, "Elements, for a TDB file", "bb dd")
    assert "1200" in text(page, "#figure .labels")


def test_sublattices_are_typed_into_a_phases_fields(page):
    keys = {"sites": "p, q; r, s", "amounts": "p + r; q + s", "constraints": "p - r - 0.1"}
    G = "-30000 + 20*T + R*T*(p*ln(p) + q*ln(q) + r*ln(r) + s*ln(s))"
    library(page, "eutectic")
    press(page, "Add a phase")
    press(page, "Internal variables of phase 3")
    for key, typed in {"Name": "K", "G": G, **keys}.items():
        field(page, f"{key} of phase 3").fill(typed)
    enter(page, "Feed x(B)", "0.5")
    enter(page, "Feed T (K)", "600")
    assert list(amounts(page).values()) == [1] and "p = 0.55, q = 0.45, r = 0.45, s = 0.55" in text(page, "#amounts")
    for key, wrong in (("constraints", "p + r - 5"), ("amounts", "p + r"), ("amounts", "p + z; q + s")):
        enter(page, f"{key} of phase 3", wrong)
        assert field(page, f"{key} of phase 3").get_attribute("aria-invalid")
    assert text(page, "#editor mark") == "z"


def test_a_typed_fluids_loop_closes_as_a_slider_moves(page):
    page.get_by_label("Typed").check()
    press(page, "New typed system")
    press(page, "Remove phase 2")
    press(page, "Internal variables of phase 1")
    b, a = "(4.3e-5*x1 + 6.5e-5*x2)", "(0.23*x1^2 + 0.68*x1*x2 + 0.56*x2^2)"
    field(page, "Name of phase 1").fill("F")
    field(page, "G of phase 1").fill(f"-T*Sid - R*T*ln((v - {b})/T) - {a}/v + 1e5*P*v")
    field(page, "State of phase 1").select_option("fluid")
    enter(page, "internal of phase 1", f"{b} < v < inf")
    page.get_by_label("P–x at fixed T").check()
    enter(page, "Value of T", "180")  # the lighter component is critical at 190.6 K
    assert "critical" not in text(page, "#diagram .legend") and "L + V" in text(page, "#figure .labels")
    field(page, "T").evaluate(
        "it => (it.value = +it.value + 50, it.dispatchEvent(new Event('input', {bubbles: true})))"
    )
    assert float(field(page, "Value of T").input_value()) > 195 and "critical" in text(page, "#diagram .legend")
    assert amounts(page).keys() == {"L", "V"} and "In V: v = " in text(page, "#amounts")


def test_a_click_draws_a_path(page):
    press(page, "Path of the feed", "tab")
    page.mouse.click(*page.evaluate(_PIXEL, [0.3, 350]))
    assert "what is left" in text(page, "#diagram .legend") and "equilibrium (lever rule)" in side_figure(page)
    x = page.evaluate("""import("/assets/state.mjs").then(({ known }) =>
      [known.drawing.feed[0], known.drawing.figure.data.find(trace => trace.name === "what is left").x])""")
    assert x[0] == pytest.approx(0.3, abs=0.003)
    assert x[1] == pytest.approx(gibbsmap.load("water-ethanol").path(x[0], "vapour", P=1.01325).x.tolist(), abs=1e-6)
    library(page, "eutectic")
    assert "solid taken away" in text(page, "#diagram .legend")
    library(page, "water-ethanol-benzene")
    assert "vapour taken away" in text(page, "#diagram .legend")
    page.click("#tab-feed")
    assert "what is left" not in text(page, "#diagram .legend")


def more(page, name):
    page.locator("#panel-more select").select_option(name)
    return side_figure(page)


def test_a_projection_is_shown_and_its_surfaces_turn(page, tmp_path):
    press(page, "More pictures", "tab")
    drawn = side_figure(page)
    assert any("azeotrop" in name for name in drawn) and drawn["the diagram's cut"]["y"] == [1.01325] * 2
    assert more(page, "surfaces")["liquid"]["type"] == "mesh3d" and "slice at" in text(page, "#panel-more .legend")
    picture, eye = page.locator("#panel-more .figure"), "node => node.layout.scene.camera.eye"
    before, box = picture.evaluate(eye), picture.locator("canvas").first.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2 + 150, box["y"] + 100, steps=2)
    page.wait_for_function(
        "x => document.querySelector('#panel-more .figure')._fullLayout.scene._scene.getCamera().eye.x !== x",
        arg=before["x"],
    )
    page.mouse.up()
    assert box["width"] > 900 and picture.evaluate(eye) != before
    assert '"type": "mesh3d"' in download(page, "P–T–x surfaces", tmp_path).read_text("utf-8")
    more(page, "enthalpy")
    assert "Enthalpy (" in text(page, "#panel-more .ytitle") and picture.bounding_box()["width"] < 500
    assert text(page, "#panel-more .labels") and not picture.locator("canvas:visible").count()


def test_a_fluid_has_its_critical_line_its_envelope_and_its_profiles(page):
    library(page, "methane-propane")
    assert {"Tc1 K", "Pc1 bar"} <= set(page.locator(".slider .name").all_text_contents())
    press(page, "More pictures", "tab")
    line = side_figure(page)["critical line"]["x"]
    assert [min(line), max(line)] == pytest.approx([190.56, 369.89], abs=0.5)
    assert {"bubble curve", "dew curve"} <= more(page, "envelope").keys()
    assert "cricondentherm" in text(page, "#panel-more .labels")
    assert {"methane", "propane"} <= more(page, "activities").keys()
    library(page, "eutectic")
    more(page, "H")
    assert "not the heat that warms" in text(page, "#panel-more .caution") and page.locator("#tab-yx").is_hidden()


def test_one_substance_has_its_diagram_in_T_and_P(page, tmp_path):
    page.get_by_label("Names").check()
    enter(page, "First substance", "carbon dioxide")
    assert all(
        word in text(page, "#figure .labels") for word in ("solid", "liquid", "vapour", "supercritical", "216.59 K")
    )
    for place, state in (([200, 100], "solid"), ([260, 100], "liquid"), ([260, 2], "vapour")):
        page.mouse.click(*page.evaluate(_PIXEL, place))
        assert feed(page) == pytest.approx(place, rel=0.03) and state in text(page, "#amounts")
    assert {"L", "V"} <= side_figure(page).keys() and page.locator("#tab-gamma").is_hidden()
    enter(page, "Value of Tc1", "310")
    enter(page, "Lowest P", "1")
    assert "310 K" in text(page, "#figure .labels") and page.evaluate("figure._fullLayout.yaxis.range") == [0, 3]
    enter(page, "Feed P (bar)", "0")
    assert "above zero" in text(page, ".feed .problem")
    page.get_by_label("Automatic range of T").check()
    enter(page, "Lowest T", "900")
    assert (
        "low end first" in text(page, "#conditions .problem") and not field(page, "Automatic range of T").is_checked()
    )
    enter(page, "Lowest T", "170")
    saved, before = download(page, "Whole diagram", tmp_path), text(page, "#figure .labels")
    press(page, "Undo")
    page.evaluate(_DROP, [saved.name, saved.read_text("utf-8")])
    assert text(page, "#figure .labels") == before


def test_a_ternarys_maps_are_enlarged(page):
    library(page, "acetone-chloroform-methanol")
    press(page, "More pictures", "tab")
    assert "saddle azeotrope" in text(page, "#panel-more .legend")
    assert {"residue curve", "distillation boundary"} <= more(page, "residue map").keys()
    library(page, "naphthalene-biphenyl-phenanthrene")
    assert "ternary eutectic" in text(page, "#panel-more .legend") and field(page, "Tm1").is_visible()
    assert page.locator("#panel-more .figure").evaluate("node => node._fullLayout.ternary._subplot.w") > 480
    press(page, "Shrink")
    assert page.locator("#panel-more .figure").bounding_box()["width"] < 500
    frame = page.locator("#figure").bounding_box()
    for corner in page.locator("#figure .btitle, #figure .ctitle").all():  # long names are not cut off
        box = corner.bounding_box()
        assert frame["x"] <= box["x"] and box["x"] + box["width"] <= frame["x"] + frame["width"]
        assert box["y"] + box["height"] <= frame["y"] + frame["height"]


def test_the_legend_has_a_shape_for_every_mark(page):
    names = sorted({name for _, name in MARKERS.values()})
    shapes = page.evaluate(
        """async names => {
          const { symbol } = await import("/assets/legend.mjs");
          return names.map(name => symbol({ symbol: name, line: {} }).d);
        }""",
        names,
    )
    assert all(shapes) and len(set(shapes)) == len(names)


def test_sliders_show_their_units(page):
    library(page, "eutectic")
    assert {"Tm1 K", "Hm1 J/mol", "a J/mol"} <= set(page.locator(".slider .name").all_text_contents())


def test_a_moving_slider_sketches_what_plotly_then_draws(page):
    boxes = """selector => [...figure.querySelectorAll(selector)].map(path => path.getBoundingClientRect())
      .flatMap(box => [box.left, box.top, box.right, box.bottom])"""
    ticks = """selector => Object.fromEntries([...figure.querySelectorAll(selector)]
      .map(it => [it.textContent, [it.getBoundingClientRect().right, it.getBoundingClientRect().top]]))"""
    # The second move frees the axis, and the third takes the curves out of its range.
    for move, name in enumerate(("b12", "P", "P", "T")):
        if name == "T":
            library(page, "water-ethanol-benzene")
        sketched, numbers = field(page, name).evaluate(f"""async slider => {{
          const drawn = new Promise(resolve => figure.once("plotly_afterplot", resolve));
          slider.stepUp(10);
          slider.dispatchEvent(new Event("input", {{ bubbles: true }}));
          await drawn;
          return [({boxes})(".sketch svg path:not([stroke])"), ({ticks})(".sketch > g > text")];
        }}""")
        settle(page)
        assert bool(numbers) == (move == 2)
        for number, place in page.evaluate(ticks, ".ytick text").items():
            assert not numbers or numbers[number] == pytest.approx(place, abs=2.5)
        assert sketched and sketched == pytest.approx(page.evaluate(boxes, ".js-fill"), abs=0.6)
        assert not page.locator(".sketch").count() and page.locator("#figure .scatterlayer").is_visible()


def test_the_diagram_stays_in_sight_while_one_types(page):
    for width, height in ((1366, 768), (1024, 768), (768, 1024), (768, 620), (390, 800)):
        page.set_viewport_size({"width": width, "height": height})
        for label in ("Meaning of name 9", "G of phase 1"):
            field(page, label).focus()
            page.keyboard.type(" ")
            page.wait_for_function("figure.layout.height === figure.clientHeight")
            settle(page)
            figure, typed = page.locator("#figure").bounding_box(), field(page, label).bounding_box()
            assert figure["y"] >= 0 and figure["height"] > 200
            assert figure["y"] + figure["height"] < typed["y"] < height - 20


def test_a_ternary_fills_its_room(page):
    library(page, "water-ethanol-benzene")
    for width, height, side in ((1366, 768, 480), (1024, 768, 440), (768, 1024, 520)):
        page.set_viewport_size({"width": width, "height": height})
        page.wait_for_function(
            "figure.layout.height === figure.clientHeight && figure.layout.width === figure.clientWidth"
        )
        assert page.evaluate("figure._fullLayout.ternary._subplot.w") > side


def test_help_opens_the_manual(page):
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Help").click()
    with opened.value as manual:
        assert manual.locator("h1").text_content() == "The workbench"
        manual.wait_for_function("document.querySelector('img').naturalWidth > 0")
        manual.get_by_role("link", name="measured times").click()
        assert manual.locator(":target").is_visible()


def test_bad_and_large_uploads_are_refused(page):
    press(page, "Data", "tab")
    before = curves(page)
    for content, said in ((b"no table here", "Columns"), (b"0" * 5_000_001, "limit of 5 MB")):
        field(page, "Data file").set_input_files({"name": "run.csv", "mimeType": "text/csv", "buffer": content})
        assert said in text(page, "#panel-data") and page.locator("#panel-data .problem").count()
        assert curves(page) == before


def test_downloads_are_of_the_last_good_diagram(page, tmp_path):
    enter(page, "Value of b12", "700")
    enter(page, "G of phase 1", "(")
    expected = gibbsmap.load("water-ethanol").with_parameters(b12=700).diagram()
    assert gibbsmap.load(download(page, "System file", tmp_path)).diagram().points == expected.points
    with download(page, "Table (CSV)", tmp_path).open(encoding="utf-8-sig") as table:
        row = next(row for row in csv.DictReader(table) if "azeotrope" in row["name"])
    assert float(row["T (K)"]) == expected.azeotropes[0].T
    assert download(page, "PNG picture", tmp_path).read_bytes().startswith(b"\x89PNG")


def test_names_stay_text(page):
    component, phase = '<img src="x"><b>&amp;$a$', "<i>%{x}</i>"
    field(page, "Component 2").fill(component)
    enter(page, "Name of phase 1", phase)
    field(page, "State of phase 1").select_option("liquid")
    assert component in text(page, ".title") and component in text(page, "#figure .xtitle")
    assert phase in text(page, "#figure .labels") and phase in amounts(page) and phase in text(page, "#tabs .legend")
    assert not page.locator("main img, main i").count()


def test_the_keyboard_does_it_all(page):
    x, T = feed(page)
    page.locator("#display input").last.press("Tab")
    for key in ("ArrowRight", "Shift+ArrowDown"):
        page.keyboard.press(key)
    assert feed(page) == [pytest.approx(x + 0.01, abs=0.002), pytest.approx(T - 3.5, abs=0.1)]
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    assert "equilibrium" in side_figure(page)
    page.get_by_text("Download", exact=True).focus()
    with page.expect_download() as caught:
        for key in ("ArrowDown", "ArrowUp", "Enter"):
            page.keyboard.press(key)
    assert caught.value.suggested_filename == "water-ethanol.toml"
    unnamed = page.locator("main :is(input, select, textarea, button):visible").evaluate_all(
        """controls => controls.filter(it => (it.tabIndex < 0 && it.role !== "tab") ||
             !(it.ariaLabel || it.labels?.length || (it.type === "button" && it.textContent)))
           .map(it => it.outerHTML)"""
    )
    assert not unnamed


def test_the_diagram_its_curves_and_a_slider_are_seen_together(page):
    for width, height in ((1366, 768), (1024, 768), (768, 1024)):
        page.set_viewport_size({"width": width, "height": height})
        page.wait_for_function("figure.layout.width === figure.clientWidth")
        settle(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        for part in (page.locator("#figure"), page.locator("#panel-feed .figure"), field(page, "b12")):
            box = part.bounding_box()
            assert box["x"] + box["width"] <= width and box["y"] + box["height"] <= height


def test_two_tabs_keep_their_own_work_through_a_reload(page, new_tab):
    other = new_tab()
    enter(other, "Value of b12", "900")
    theirs = curves(other)
    library(page, "eutectic")
    other.reload()
    assert curves(other) == theirs and field(other, "Value of b12").input_value() == "900"
    assert text(page, ".title") == "A + B at 1 bar" and not other.faults
    other.close()
