// The axis, the fixed T or P, and the range.

import { byId, checkbox, el, numberBox, rebuild, segmented, show, tidy } from "./dom.mjs";
import { linear, logarithmic, slider } from "./slider.mjs";
import { emit, isBinary, isPure, known, on, sameAxes, state, toBase, toShown, unphysical } from "./state.mjs";

let ranges = []; // for each row of a range, the function that brings it up to date
const idle = el("p.hint", { hidden: true });

function fixed(axis) {
  const around = shown => linear(toShown(0.7 * toBase(shown, "T"), "T"), toShown(1.3 * toBase(shown, "T"), "T"));
  function take(shown) {
    if (unphysical(shown, axis)) return unphysical(shown, axis);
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

/** The ends of an axis, which are `key` in the conditions and in a drawing. */
function range(axis, key = "window") {
  const current = () => state.conditions[key] ?? (known.good && sameAxes(known.good) ? known.drawing[key] : null);
  function set(window) {
    state.conditions[key] = window;
    state.windowTyped = Boolean(window);
    automatic.control.checked = !window;
    emit("changed");
  }
  const ends = ["Lowest", "Highest"].map((which, i) =>
    numberBox(`${which} ${axis}`, shown => {
      const window = ends.map((box, k) => toBase(k === i ? shown : Number(box.value.replace("−", "-")), axis));
      if (ends.every(box => box.value)) set(window);
    }),
  );
  ends[0].dataset.place = `conditions.${key}`;
  const automatic = checkbox("Auto", false, auto => set(auto ? null : current()));
  automatic.control.setAttribute("aria-label", `Automatic range of ${axis}`);
  const name = el("span.name", {}, axis, el("span.unit", {}, ` ${state.view[`${axis}_unit`]}`));
  ranges.push(() => {
    automatic.control.checked = !state.conditions[key];
    const shown = current()?.map(end => toShown(end, axis));
    const digits = end =>
      state.windowTyped && state.conditions[key] ? 10 : 3 + Math.max(Math.round(Math.log10(Math.abs(end) / (shown[1] - shown[0]))), 0);
    shown?.forEach((end, i) => show(ends[i], tidy(end, digits(end))));
  });
  return el("div.row.range", {}, name, ends[0], el("span.hint", {}, "to"), ends[1], automatic);
}

const showRange = () => ranges.forEach(update => update());

function render() {
  const { axis } = state.conditions;
  ranges = [];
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
    : isPure()
      ? [range("T"), range("P", "pressures")]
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
