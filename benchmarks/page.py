"""The time from a slider's move to the redrawn diagram, measured in headless Chromium. The goal is under 100 ms."""

import contextlib
import importlib.resources
import re
import shutil
import signal
import statistics
import subprocess
import sys

GOAL = 100  # ms
MOVES = 15
CASES = (
    ("water-ethanol", "b12"),
    ("water-ethanol", "P"),
    ("water-butanol", "P"),
    ("eutectic", "a"),
    ("congruent-compound", "a"),
    ("van-der-waals", "T"),
    ("methane-propane", "T"),
    ("methane-propane", "k12"),
    ("intermetallic", "gAB"),
    ("second-order-ordering", "W"),
    ("Al-Mg_Zhong.tdb", "L2_LIQUID_AL_MG"),
    ("water-ethanol-benzene", "T"),
)
_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]

# From the slider's event until the frame with the new diagram has been painted; and what was drawn.
_MOVE = """async slider => {
  const figure = document.getElementById("figure");
  const drawn = new Promise(resolve => figure.once("plotly_afterplot", resolve));
  const start = performance.now();
  slider.stepUp();
  slider.dispatchEvent(new Event("input", { bubbles: true }));
  await drawn;
  await new Promise(resolve => requestAnimationFrame(() => setTimeout(resolve)));
  const taken = performance.now() - start;
  return [taken, document.querySelector(".title").textContent + JSON.stringify(figure.sketch ?? figure.data)];
}"""


@contextlib.contextmanager
def workbench():
    """The address of `gibbsmap app`, run as a user runs it."""
    command = [sys.executable, "-m", "gibbsmap", "app", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"http://\S+", process.stdout.readline())[0]
        finally:
            process.send_signal(signal.SIGINT if sys.platform != "win32" else signal.SIGTERM)
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(5)
            process.kill()


def chromium_path():
    return shutil.which("chromium") or shutil.which("chromium-browser")


@contextlib.contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium_path(), args=_QUIET) as it,
    ):
        yield it


def settle(page):
    """Wait until the page has drawn all its answers."""
    page.wait_for_function("() => document.body.matches('.ready:not([data-busy])')", timeout=120_000)


def show(page, name):
    """Open a system of the library, or one of pycalphad's sample databases."""
    if name.endswith(".tdb"):
        page.get_by_label("File", exact=True).check()
        page.get_by_label("System file").set_input_files(
            str(importlib.resources.files("pycalphad") / "tests/databases" / name)
        )
    else:
        page.get_by_label("Library", exact=True).check()
        page.get_by_label("Library system").select_option(name)
    settle(page)


def main():
    if not chromium_path():
        print("Skipped: there is no chromium on PATH.")
        return
    with workbench() as address, chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(address)
        # All is compiled first, and the spare solver starts meanwhile.
        settle(page)
        for name, _ in CASES:
            show(page, name)
        print(f"{'system':24}{'slider':16}{'median (ms)':>12}{'90% (ms)':>10}{'median / goal':>15}")
        for name, slider in CASES:
            show(page, name)
            control, moves = page.get_by_role("slider", name=slider, exact=True).element_handle(), []
            for _ in range(MOVES):
                settle(page)
                moves.append(control.evaluate(_MOVE))
            times, pictures = zip(*moves, strict=True)
            if len(set(pictures)) < MOVES:
                sys.exit(f"{name}: a move of {slider} did not change the diagram.")
            median, slow = statistics.median(times), statistics.quantiles(times, n=10)[-1]
            print(f"{name:24}{slider:16}{median:12.0f}{slow:10.0f}{median / GOAL:15.2f}", flush=True)


if __name__ == "__main__":
    main()
