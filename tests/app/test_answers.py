"""The server's answers, without a browser."""

import base64
import dataclasses
import gc
import itertools
import json
import os
import tempfile
import tomllib

import numpy as np
import pytest

import gibbsmap
from gibbsmap import cache
from gibbsmap.app import draft, opening
from gibbsmap.formats import system_file
from gibbsmap.language import code
from gibbsmap.loading import library_folder, library_names

pytestmark = pytest.mark.filterwarnings("ignore::gibbsmap.GibbsmapWarning")


@pytest.fixture
def scene(ask):
    """A question about a system of the library, or about the typed example, with a feed at `at`."""

    def make(name=None, at=None, **view):
        opened = ask("open", **({"library": name} if name else {}))
        return {**opened, "view": view, "drawn": {}, "feed": at and {"at": at, "view": view}}

    return make


def trace(reply, name):
    return next(trace for trace in reply["figure"]["data"] if trace.get("name") == name)


def content(reply):
    return base64.b64decode(reply["content"])


def test_the_editor_loses_nothing_of_any_library_system():
    for name in library_names():
        record = system_file.read(library_folder() / f"{name}.toml")
        sent = json.loads(json.dumps(draft.opened(record)["draft"]))
        where = {key: "(0)" if value == "0" else value for key, value in record.where.items()}  # and no parameter
        assert draft.system_of(sent).record == dataclasses.replace(record, T=None, P=None, where=where), name


@pytest.mark.parametrize("name", ["water-butanol", "congruent-compound", "benzene-chlorobenzene", "three-liquids"])
def test_the_first_feed_splits_and_every_picture_is_drawn(ask, scene, name):
    question = scene(name)
    drawing = ask("draw", **question)
    question["feed"] = {"at": drawing["feed"], "view": {}}
    assert len(ask("probe", **question)["rows"]) > 1
    assert ask("points", **question)["rows"]
    boils = "V" in [phase["name"] for phase in question["draft"]["phases"]]
    assert ("yx" in drawing["pictures"]) == boils
    for choices in drawing["pictures"].values():
        for picture, _ in choices:
            reply = ask("picture", **question, picture=picture)
            assert reply.keys() & {"figure", "table"}, reply


def test_a_feed_is_read_in_the_view_in_which_it_was_picked(ask, scene):
    system = gibbsmap.load("water-ethanol")
    masses = np.array(system.record.molar_masses)
    moles = np.array([0.6, 0.4]) / masses
    state = system.equilibrium(moles[1] / moles.sum(), T=361.15, P=1.01325)
    grams = state.amounts[:, None] * state.compositions * masses
    question = scene("water-ethanol", [0.6, 88], T_unit="°C", component=0, basis="mass")
    table = ask("probe", **question)
    assert table["header"][2:] == ["Mass", "w(water)"]
    assert [float(row[2][:-2]) for row in table["rows"]] == pytest.approx(100 * grams.sum(1) / grams.sum(), abs=0.005)
    assert [float(row[3]) for row in table["rows"]] == pytest.approx(grams[:, 0] / grams.sum(1), abs=5e-6)
    assert ask("draw", **{**question, "view": {}})["feed"] == pytest.approx([state.feed[1], 361.15], rel=1e-12)


def test_phases_are_named_as_their_fields_are(ask, scene):
    assert [row[0] for row in ask("probe", **scene("water-butanol", [0.6, 372]))["rows"]] == ["V", "L₂"]
    assert {row[0] for row in ask("probe", **scene("three-liquids", [0.01, 0.5]))["rows"]} == {"L₂", "L₃"}


def test_a_feed_outside_the_range_is_said_to_be(ask, scene):
    assert "outside" in ask("draw", **scene("water-ethanol", [0.5, 500]))["notes"][0]


@pytest.mark.parametrize("at", [[0.4, 0.2], [0.5, 0], [0.05, 0.9]])
def test_a_ternarys_cut_touches_its_tangent_and_never_crosses_it(ask, scene, at):
    reply = ask("picture", **scene("water-ethanol-benzene", at), picture="cut")
    liquid, touching = trace(reply, "L"), trace(reply, "phases of the feed")["x"]
    x, height = np.array(liquid["x"]), np.array(liquid["y"])
    assert height.min() > -1e-6 and height.max() > 10
    assert [height[np.argmin(abs(x - end))] for end in touching] == pytest.approx([0] * len(touching), abs=1e-6)


@pytest.mark.parametrize(
    ("table", "row", "key", "text", "position"),
    [
        ("phases", 0, "G", "-T*Sid + b*x", 9),
        ("phases", 1, "G", "", 0),
        ("phases", 1, "G", "__import__('os')", 0),
        ("phases", 1, "name", "L", None),
        ("phases", 1, "name", " ", None),
        ("phases", 0, "x", "half", None),
        ("phases", 0, "x", "1.5", None),
        ("where", 3, "text", "exp(2 + Tb)", 8),
        ("where", 0, "name", "T", None),
        ("where", 0, "name", "2 a", None),
    ],
)
def test_a_mistake_has_its_place(ask, scene, table, row, key, text, position):
    question = scene()
    question["draft"][table][row][key] = text
    error = ask("draw", **question)["error"]
    assert error["place"] == f"{table}.{row}.{key}"
    assert not position or error["position"] == position


def test_a_range_in_the_wrong_order_has_its_place(ask, scene):
    question = scene()
    question["conditions"]["window"] = [400, 400]
    assert ask("draw", **question)["error"]["place"] == "conditions.window"


def test_no_typed_path_is_read(ask, file, tmp_path):
    path = tmp_path / "private.toml"
    gibbsmap.System({"L": "-T*Sid"}, description="not for the page").save(path)
    relative = os.path.relpath(path.with_suffix(""), library_folder())
    replies = [ask("open", library=name) for name in (str(path), relative)]
    replies += [ask("open", substances=[str(path), "water"]), ask("open", file=file(str(path), ""))]
    replies += [ask("read", file=file(str(path), text), options={}) for text in ("", str(path))]
    for reply in replies:
        assert "unexpectedly" not in reply["error"]["message"]
        assert "not for the page" not in json.dumps(reply)


def test_uploads_are_bounded(ask, file):
    large = file("large.csv", "0" * (opening.MAX_UPLOAD + 1))
    assert "limit of 5 MB" in ask("read", file=large, options={})["error"]["message"]
    long = "T/K,P/kPa,x1\n" + "".join(f"300,{10 + i / 1000},{i / 3000:.5f}\n" for i in range(2001))
    assert "2000 points" in ask("read", file=file("long.csv", long), options={})["error"]["message"]


def test_compiled_code_is_bounded_in_memory_and_on_disk(ask, scene, tmp_path, monkeypatch):
    question = scene()
    ask("draw", **question)
    monkeypatch.setenv("GIBBSMAP_CACHE", str(tmp_path))
    monkeypatch.setattr(cache, "MAX_ENTRIES", 8)
    (tmp_path / "mine.bin").write_text("not the cache's")

    def loaded():
        code.compiled.cache_clear()  # it keeps code.KEPT more, whoever asks
        gc.collect()
        return sum(type(thing) is code.Code for thing in gc.get_objects())

    before = loaded()
    del question["draft"]["phases"][1]
    question["conditions"]["window"] = [100, 300]
    for n in range(1, draft.KEPT + 9):
        question["draft"]["phases"][0]["G"] = "-T*Sid + a*x*(1-x)" + "*exp(x/T)" * (n % 5) + "*(1 + x/T)" * (n // 5)
        assert "figure" in ask("draw", **question)
    assert loaded() <= before + draft.KEPT
    assert code.compiled.cache_info().maxsize == code.KEPT
    assert 1 < len(list(tmp_path.iterdir())) <= 9 and (tmp_path / "mine.bin").exists()


def test_a_parameter_compiles_nothing(ask, scene):
    question = scene()
    first = ask("draw", **question)
    misses = code.compiled.cache_info().misses
    question["draft"]["where"][0]["text"] = "−2500"
    assert ask("draw", **question)["figure"] != first["figure"]
    assert code.compiled.cache_info().misses == misses


def test_saved_files_open_again(ask, scene, file):
    question = scene("water-ethanol")
    question["draft"]["where"][2]["text"] = "700"
    question["conditions"].update(axis="P", T=330, window=None)
    saved = content(ask("download", **question, format="toml", changed=["b12"])).decode()
    tables = tomllib.loads(saved)
    assert tables["where"]["b12"] == 700 and tables["diagram"] == {"T": 330}
    assert "b12" in tables["sources"][-1] and "description" not in tables
    diagram = content(ask("download", **question, format="json")).decode()
    for again in (ask("open", file=file("mine.toml", saved)), ask("open", file=file("mine.json", diagram))):
        assert again["draft"]["where"] == question["draft"]["where"]
        assert (again["conditions"]["axis"], again["conditions"]["T"]) == ("P", 330)


@pytest.mark.parametrize("name", ["water-ethanol", "three-liquids"])
def test_downloads_are_what_they_say(ask, scene, name):
    starts = {"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF", "html": b"<!DOCTYPE", "json": b"{"}
    question = scene(name)
    for kind, start in starts.items():
        reply = ask("download", **question, format=kind, picture="feed" if kind == "svg" else None)
        assert content(reply).startswith(start) and reply["name"].endswith(kind)
        assert kind != "svg" or b">feed<" in content(reply)
    again = ask("open", file={"name": "saved.json", "content": reply["content"]})
    assert (again["draft"], again["conditions"]) == (question["draft"], question["conditions"])
    assert "no such format" in ask("download", **question, format="../png")["error"]["message"]


@pytest.mark.parametrize("name", ["broken.toml", "broken.json", "broken.tdb"])
def test_a_broken_file_is_refused(ask, file, name):
    message = ask("open", file=file(name, "= not a system"))["error"]["message"]
    assert tempfile.gettempdir() not in message and "unexpectedly" not in message


def test_points_follow_their_components_onto_the_diagram(ask, scene, file, simulated):
    read = ask("read", file=file("run.csv", simulated), options={})
    assert read["runs"] == [{"axis": "P", "T": 330}]
    question = {**scene("water-ethanol", P_unit="kPa"), "points": read["points"]}
    assert (
        "10 of 10 measured points are at another P"
        in ask("draw", **{**question, "conditions": {"axis": "T", "P": 1, "window": None}})["notes"][0]
    )
    question["conditions"].update(read["runs"][0], window=None)
    rows = np.loadtxt(simulated.splitlines()[2:], delimiter=",")
    liquid = trace(ask("draw", **question), "measured liquid")
    assert np.c_[liquid["y"], liquid["x"]] == pytest.approx(rows[:, 1:3])
    assert trace(ask("picture", **question, picture="yx"), "measured")["y"] == pytest.approx(rows[:, 3])
    assert "not shown" in ask("draw", **scene("water-butanol"), points=read["points"])["notes"][0]


def test_a_systems_own_parameters_are_fitted(ask, file, simulated):
    start = gibbsmap.mixture("water", "ethanol", model="margules", parameters={"A12": 0.1, "A21": 0.1})
    question = {"file": file("run.csv", simulated), "options": {}, "model": "own", **draft.opened(start.record)}
    fitted = draft.system_of(ask("fit", **question, free=["A12", "A21"])["draft"])
    assert [fitted.parameters["A12"], fitted.parameters["A21"]] == pytest.approx([0.9, 1.6], abs=1e-5)
    assert "Tick" in ask("fit", **question, free=[])["error"]["message"]


def test_measured_tie_lines_are_laid_over_a_section(ask, scene, file):
    text = "T/K,x1 (I),x2 (I),x3 (I),x1 (II),x2 (II),x3 (II)\n298.15,0.9,0.05,0.05,0.05,0.9,0.05\n"
    read = ask("read", file=file("ties.csv", text), options={"first": "B", "second": "C", "third": "A"})
    drawing = ask("draw", **scene("three-liquids"), points=read["points"])
    assert trace(drawing, "measured")["c"][:2] == pytest.approx([0.9, 0.05])


@pytest.mark.parametrize("component", [0, 1])
def test_a_fit_keeps_the_component_on_the_axis(ask, scene, file, simulated, component):
    before = scene("water-ethanol")["draft"]
    reply = ask("fit", file=file("run.csv", simulated), options={}, model="margules", draft=before, component=component)
    assert reply["draft"]["components"] == before["components"][::-1]
    assert reply["draft"]["components"][reply["component"]] == before["components"][component]


def test_refused_phases_can_be_left_out_and_the_caveat_stays(ask, file):
    text = """ELEMENT CU FCC_A1 63.546 0 0 !
    ELEMENT MG HCP_A3 24.305 0 0 !
    PHASE LIQUID % 1 1 !
    CONSTITUENT LIQUID :CU,MG: !
    PARAMETER G(LIQUID,CU;0) 298.15 0; 3000 N !
    PARAMETER G(LIQUID,MG;0) 298.15 0; 3000 N !
    PARAMETER G(LIQUID,CU,MG;0) 298.15 20000; 3000 N !
    PHASE LAVES:Q % 2 2 1 !
    CONSTITUENT LAVES :CU,MG:CU,MG: !
    PARAMETER G(LAVES,CU:MG;0) 298.15 -30000; 3000 N !
    """
    error = ask("open", file=file("made-up.tdb", text))["error"]
    assert (
        error["buttons"][0]["argument"] == "leave_out"
        and "LAVES" in error["message"]
        and "--only" not in error["message"]
    )
    opened = ask("open", file=file("made-up.tdb", text), leave_out=True)
    assert [phase["name"] for phase in opened["draft"]["phases"]] == ["LIQUID"]
    saved = content(ask("download", **opened, view={}, format="toml")).decode()
    for system in (opened, ask("open", file=file("saved.toml", saved))):
        warnings = ask("draw", **system, view={}, drawn={})["warnings"]
        assert any("LAVES" in text and "metastable" in text for text in warnings)


def test_no_warning_asks_for_a_unit_that_a_box_refuses_or_comes_twice(ask, scene):
    question = scene("water-ethanol")
    question["conditions"].update(P=500, window=None)
    warnings = ask("draw", **question)["warnings"]
    assert warnings and "kPa" not in str(warnings)
    assert not any(a in b for a, b in itertools.permutations(warnings, 2))


@pytest.mark.parametrize("component", [0, 1])
@pytest.mark.parametrize("at", [[0.7, 376], [0.05, 368]])
def test_a_feeds_marks_have_their_phases_colours(ask, scene, at, component):
    question = {**scene("water-butanol", component=component), "feed": {"at": at, "view": {}}}
    reply = ask("draw", **question)
    names = [row[0] for row in ask("probe", **question)["rows"]]
    assert len(names) == 2
    for name in names:
        [colour] = [
            it["marker"]["color"] for it in reply["figure"]["data"] if it.get("name") == name and "marker" in it
        ]
        red, _, blue = bytes.fromhex(colour[1:])
        assert (red > blue) == (name == "V")
        assert trace(reply, f"arm for the amount of {name}")["line"]["color"] == colour


@pytest.mark.parametrize("kind", ["csv", "html"])
def test_a_download_that_holds_no_system_names_those_that_do(ask, scene, kind):
    message = ask("open", file=ask("download", **scene(), format=kind))["error"]["message"]
    assert "System file (TOML)" in message and "Whole diagram (JSON)" in message


def test_the_gibbs_curves_say_why_they_stay_by_mole(ask, scene):
    for basis in ("mole", "mass"):
        title = ask("picture", **scene("water-ethanol", [0.3, 360], basis=basis), picture="chord")["title"]
        assert ("By mole" in title) == (basis == "mass")


def test_a_found_range_holds_still_under_a_slider_while_it_has_the_same_points(ask, scene):
    question = scene("water-ethanol")
    question["conditions"]["window"] = None
    before = ask("draw", **question)
    last = {key: before[key] for key in ("window", "points")}
    for P, held in ((1.02, True), (3.0, False)):
        question["conditions"]["P"] = P
        moved, rested = ask("draw", **question, last=last, moving=True), ask("draw", **question, last=last)
        assert moved["window"] == (before if held else rested)["window"] and rested["window"] != before["window"]
        assert trace(moved, "boiling point")["y"] == pytest.approx(trace(rested, "boiling point")["y"])


def test_the_range_stays_when_a_fluids_loop_has_gone(ask, scene):
    question = scene("van-der-waals")
    question["conditions"].update(T=215, window=None)
    drawn = ask("draw", **question, last={"window": [40, 60], "points": ["boiling point", "critical point"]})
    assert drawn["window"] == [40, 60] and not drawn["warnings"] and "stays as it was" in drawn["notes"][0]


def test_a_line_of_ordering_under_a_slider_is_the_true_one_to_a_pixel(ask, scene):
    drawn = ask("draw", **scene("second-order-ordering"), moving=True)
    x, T = (np.array(trace(drawn, "second-order transition")[key]) for key in "xy")
    assert T == pytest.approx(2 * 12300 * x * (1 - x) / 8.314462618, abs=8) and np.ptp(x) > 0.7


def test_many_tangents_show_the_potentials_of_the_feeds_own(ask, scene):
    question = scene(at=[0.4, 300])
    compounds = {0: 0, 0.25: -3000, 0.5: -4000, 0.75: -3000, 1: 0}
    question["draft"]["phases"] = [
        {"name": f"S{i}", "G": str(G), "x": str(x), "state": "solid"} for i, (x, G) in enumerate(compounds.items())
    ]
    notes = ask("picture", **question, picture="none")["figure"]["layout"]["annotations"]
    assert {note["text"] for note in notes} == {"μ(A) = −2000", "μ(B) = −6000"}


def test_only_our_own_names_tell_a_unit(ask, scene, file):
    saved = (library_folder() / "van-der-waals.toml").read_text("utf-8")
    theirs = {**scene(), **ask("open", file=file("mine.toml", saved))}
    assert (
        ask("draw", **scene("van-der-waals"))["units"]["Pc1"] == "bar" and "Pc1" not in ask("draw", **theirs)["units"]
    )


def test_unnamed_points_in_the_other_order_are_fitted_as_they_are_shown(ask, file, simulated):
    system = ask("open", substances=["water", "ethanol"], model="margules", parameters="A12=1, A21=1.5")["draft"]
    unnamed = file("run.csv", simulated.partition("\n")[2])
    order = ask("read", file=unnamed, options={}, draft=system)["order"]
    fitted = ask("fit", file=unnamed, options={"order": order}, draft=system, model="own", free=["A12", "A21"])
    found = {row["name"]: row["text"] for row in fitted["draft"]["where"]}
    assert [float(found["A12"]), float(found["A21"])] == pytest.approx([0.9, 1.6], abs=1e-4)
