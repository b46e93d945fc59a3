import csv
import os
import signal
import sys
import threading
import time

import pytest

import gibbsmap
from gibbsmap import GibbsmapError, GibbsmapWarning
from gibbsmap.batch import screening

NAMES = ["water", "ethanol", "1-butanol", "1,2-dichloroethane"]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """The bytes of an uninterrupted screen."""
    path = tmp_path_factory.mktemp("screen") / "whole.csv"
    gibbsmap.screen(NAMES, path)
    return path.read_bytes()


def test_rows_are_those_of_the_diagrams():
    ethanol, butanol, _ = gibbsmap.screen(NAMES[:3], P="90 kPa", model="nrtl")
    (neither,) = gibbsmap.screen(NAMES[1:3], P="90 kPa")
    point = gibbsmap.mixture("water", "ethanol", model="nrtl").diagram(P=0.9).azeotropes[0]
    assert (ethanol["azeotrope T (K)"], ethanol["azeotrope x2"]) == pytest.approx((point.T, point.x[0]), rel=1e-9)
    assert (ethanol["azeotrope"], ethanol["liquid"], ethanol["liquid gap"]) == (point.name, "NRTL", "no")
    with pytest.warns(gibbsmap.GibbsmapWarning, match="gap is only approximate"):
        (tie,) = gibbsmap.mixture("water", "1-butanol", model="nrtl").tie_lines(T=298.15, P=0.9)
    assert (butanol["azeotrope"], butanol["liquid gap"], butanol["gap from T (K)"]) == (
        "heteroazeotrope",
        "yes",
        298.15,
    )
    assert (butanol["gap to T (K)"], butanol["gap from x2"]) == pytest.approx((butanol["azeotrope T (K)"], tie.x[0]))
    assert (neither["azeotropes"], neither["azeotrope x2"], neither["error"]) == (0, None, "")


def test_two_azeotropes_and_a_fixed_temperature():
    (row,) = gibbsmap.screen(["benzene", "hexafluorobenzene"], T="70 °C")
    points = gibbsmap.mixture("benzene", "hexafluorobenzene").diagram(T=343.15).azeotropes
    assert row["azeotropes"] == 2
    assert {row["azeotrope"]: row["azeotrope P (bar)"], row["second azeotrope"]: row["second azeotrope P (bar)"]} == (
        pytest.approx({point.name: point.P for point in points})
    )


def test_a_failed_pair_is_a_row_and_names_stay_text(tmp_path):
    names, path = ["water", "=1+1", 'éa"u\nx', "ethanol"], tmp_path / "pairs.csv"
    with pytest.warns(GibbsmapWarning, match="5 of 6 pairs failed"):
        table = gibbsmap.screen(names, path)
    rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    assert [row["substance 2"] for row in rows[:3]] == ["'=1+1", 'éa"u x', "ethanol"]
    assert "Unknown substance" in rows[0]["error"] and rows[0]["azeotropes"] == "" and rows[2]["azeotropes"] == "1"
    with pytest.warns(GibbsmapWarning):
        again = gibbsmap.screen(names, path)
    assert (again.resumed, again.failed, len(again), next(iter(table))["substance 2"]) == (6, 5, 6, "=1+1")


def test_a_file_cut_anywhere_is_taken_up(tmp_path, whole):
    ends = [i + 1 for i, byte in enumerate(whole) if byte == ord("\n")]
    for cut in (0, 9, ends[0] - 1, ends[0], ends[2] + 15, ends[3] - 1, ends[3], len(whole)):
        (path := tmp_path / "cut.csv").write_bytes(whole[:cut])
        assert gibbsmap.screen(NAMES, path).resumed == max(sum(end <= cut for end in ends) - 1, 0)
        assert path.read_bytes() == whole


def test_an_interrupted_command_keeps_its_rows(command, tmp_path, monkeypatch, whole):
    path, solve = tmp_path / "pairs.csv", screening._pair

    def interrupted(*arguments):
        if path.read_bytes().count(b"\n") == 3:  # rows are on disk while the run goes on
            raise KeyboardInterrupt
        return solve(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(screening, "_pair", interrupted)
        status, _, said = command("screen", *NAMES, "-o", path)
    assert status == 130 and "run the same command" in said
    status, printed, _ = command("screen", *NAMES, "-o", path)
    assert status == 0 and "2 were in the file already" in printed and path.read_bytes() == whole


def test_a_longer_list_adds_only_its_new_pairs(tmp_path, whole):
    gibbsmap.screen(NAMES[:3], path := tmp_path / "pairs.csv")
    assert gibbsmap.screen(NAMES, path).resumed == 3
    assert sorted(path.read_bytes().splitlines()) == sorted(whole.splitlines())
    assert gibbsmap.screen(NAMES[::-1], path).resumed == 6


@pytest.mark.parametrize(
    ("edit", "options", "said"),
    [
        (lambda whole: b"my,own\n1,2\n", {}, "line 1 is not"),
        (lambda whole: b"my notes", {}, "line 1 is not"),
        (lambda whole: whole + b"a remark\n", {}, "line 8 is not"),
        (lambda whole: whole.replace(b"1.01325", b"one"), {}, "water with ethanol"),
        (lambda whole: whole, {"P": 2}, r"P \(bar\) = 1.01325, not 2"),
        (lambda whole: whole, {"T": 300}, "line 1 is not"),
        (lambda whole: whole, {"model": "unifac"}, "model = default, not unifac"),
    ],
)
def test_another_table_is_left_alone(tmp_path, whole, edit, options, said):
    (path := tmp_path / "other.csv").write_bytes(edit(whole))
    with pytest.raises(GibbsmapError, match=said):
        gibbsmap.screen(NAMES, path, **options)
    assert path.read_bytes() == edit(whole)


@pytest.mark.parametrize(
    ("names", "options", "said"),
    [
        (["water", "water"], {}, "different names"),
        ("water", {}, "list"),
        (["water", None], {}, "not text"),
        (NAMES, {"T": 300, "P": 1}, "both given"),
        (NAMES, {"model": "nrlt"}, "nrtl"),
        (NAMES, {"path": "pairs.xlsx"}, r"\.csv"),
        (NAMES, {"path": "no/such/folder.csv"}, "Cannot use"),
    ],
)
def test_bad_arguments(names, options, said):
    with pytest.raises(GibbsmapError, match=said):
        gibbsmap.screen(names, **options)


def test_a_list_in_a_file(command, tmp_path, whole):
    listed, path = tmp_path / "solvents.csv", tmp_path / "pairs.csv"
    listed.write_text('Name\r\n# ours\r\n water \r\n\r\nethanol,\r\n"1-butanol"\r\n1,2-dichloroethane', "utf-16")
    assert command("screen", listed, "-o", path)[0] == 0 and path.read_bytes() == whole
    status, printed, _ = command("screen", listed)
    assert status == 0 and "heteroazeotrope, 36" in printed and "6 pairs" in printed
    listed.write_text("water;7732-18-5\nethanol;64-17-5\n")
    assert "several columns" in command("screen", listed)[2]


def test_dask_is_named_when_missing(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert ".[cluster]" in command("screen", *NAMES, "--scheduler", "tcp://127.0.0.1:0")[2]


def test_dask_gives_the_same_table_though_a_worker_is_lost(command, tmp_path):
    distributed = pytest.importorskip("distributed")
    names = [*NAMES, "methanol", "acetone", "benzene", "toluene", "hexane", "heptane", "chloroform", "1-propanol"]
    here, there, lost = tmp_path / "here.csv", tmp_path / "there.csv", {}
    command("screen", *names, "-o", here)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path)}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        pids = {nanny.worker_address: nanny.pid for nanny in cluster.workers.values()}

        def kill_a_busy_worker():
            while not lost:
                rows = there.read_bytes().count(b"\n") - 1 if there.exists() else 0
                busy = [worker for worker in list(cluster.scheduler.workers.values()) if worker.processing]
                if rows > 0 and busy:
                    os.kill(pids[busy[0].address], getattr(signal, "SIGKILL", signal.SIGTERM))
                    lost.update(rows=rows, address=busy[0].address)
                time.sleep(0.002)

        threading.Thread(target=kill_a_busy_worker, daemon=True).start()
        try:
            status, _, _ = command("screen", *names, "-o", there, "--scheduler", cluster.scheduler_address)
        finally:
            lost.setdefault("rows", None)
        assert status == 0 and lost["rows"] < 66 and lost["address"] not in cluster.scheduler.workers
    assert there.read_bytes() == here.read_bytes()


def test_two_gaps_in_one_row_are_pointed_out():
    (row,) = gibbsmap.screen(["methanol", "hexane"], model="nrtl")
    assert row["liquid gap"] == "yes" and "fields of two liquids" in row["warnings"]


@pytest.mark.filterwarnings("ignore::gibbsmap.GibbsmapWarning")
def test_an_equation_of_state_screens_a_gas_above_its_critical_point():
    rows = list(gibbsmap.screen(["methane", "ethane", "carbon dioxide"], T=250, model="peng-robinson"))
    assert [(row["azeotropes"], row["liquid gap"], row["error"]) for row in rows] == [(n, "no", "") for n in (0, 0, 1)]
