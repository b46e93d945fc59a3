// The axis, the fixed T or P, and the range.

import { byId, checkbox, el, numberBox, rebuild, segmented, show, tidy } from "./dom.mjs";
import { linear, logarithmic, slider } from "./slider.mjs";
import { emit, isBinary, known, on, state, toBase, toShown } from "./state.mjs";

let ends = [];
let automatic;
const idle = el("p.hint", { hidden: true });

function fixed(axis) {
  const around = shown => linear(toShown(0.7 * toBase(shown, "T"), "T"), toShown(1.3 * toBase(shown, "T"), "T"));
  function take(shown) {
    if (!(toBase(shown, axis) > 0)) return `${axis} must be above ${axis === "T" ? "absolute zero" : "zero"}.`;
    state.conditions[axis] = toBase(shown, axis);
    if (!state.windowTyped) state.conditions.window = null; // a file's range suits only the file's own condition
    emit("changed");
  }
  const value = toShown(state.conditions[axis], axis);
  return slider({
    name: axis,
    unit: state.view[`${axis}_unit`],
    value,
    take,
    scaleFor: axis === "T" ? around : logarithmic,
  });
}

function turn(axis) {
  const { conditions, feed } = state;
  const was = conditions.axis;
  // The new diagram is the cut through the feed.
  if (feed && known.good?.conditions.axis === was) {
    conditions[was] = toBase(Number(tidy(known.drawing.feed[1], 4)), was);
  }
  Object.assign(conditions, { axis, window: null });
  Object.assign(state, { feed: null, windowTyped: false });
  render();
  emit("changed");
}

const currentWindow = () =>
  state.conditions.window ?? (known.good?.conditions.axis === state.conditions.axis ? known.drawing.window : null);

function setWindow(window) {
  state.conditions.window = window;
  state.windowTyped = Boolean(window);
  emit("changed");
}

function range(axis) {
  ends = ["Lowest", "Highest"].map((which, i) =>
    numberBox(`${which} ${axis}`, shown => {
      const window = ends.map((box, k) => toBase(k === i ? shown : Number(box.value.replace("−", "-")), axis));
      if (ends.every(box => box.value)) setWindow(window);
    }),
  );
  ends[0].dataset.place = "conditions.window";
  automatic = checkbox("Auto", !state.conditions.window, auto => setWindow(auto ? null : currentWindow()));
  automatic.control.setAttribute("aria-label", `Automatic range of ${axis}`);
  const name = el("span.name", {}, axis, el("span.unit", {}, ` ${state.view[`${axis}_unit`]}`));
  return el("div.row.range", {}, name, ends[0], el("span.hint", {}, "to"), ends[1], automatic);
}

function showRange() {
  if (!ends.length) return;
  const { axis, window } = state.conditions;
  automatic.control.checked = !window;
  const shown = currentWindow()?.map(end => toShown(end, axis));
  const digits = end =>
    state.windowTyped ? 10 : 3 + Math.max(Math.round(Math.log10(Math.abs(end) / (shown[1] - shown[0]))), 0);
  shown?.forEach((end, i) => show(ends[i], tidy(end, digits(end))));
}

function render() {
  const { axis } = state.conditions;
  ends = [];
  const parts = isBinary()
    ? [
        segmented(
          "Axes",
          [
            ["T", "T–x at fixed P"],
            ["P", "P–x at fixed T"],
          ],
          axis,
          turn,
        ),
        fixed(axis === "T" ? "P" : "T"),
        range(axis),
      ]
    : [fixed("T"), fixed("P")];
  rebuild(byId("conditions"), el("h2", {}, "Conditions"), parts, idle);
  showRange();
}

export function build() {
  for (const name of ["opened", "reframed"]) on(name, render);
  on("drawn", () => {
    showRange();
    const other = byId("conditions").querySelector("[type=radio]:not(:checked)");
    if (other) other.disabled = state.conditions.axis === "T" && known.drawing.idle.includes("P");
    idle.hidden = !known.drawing.idle.length;
    idle.textContent = `No G of this system depends on ${known.drawing.idle.join(" or ")}.`;
  });
}
