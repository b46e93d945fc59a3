// A slider for each name whose value is a number.

import { button, byId, el, parseNumber, rebuild } from "./dom.mjs";
import { linear, slider } from "./slider.mjs";
import { emit, on, remember, state } from "./state.mjs";

let sliders = new Map();

export const parameterRows = () => state.draft.where.filter(row => row.name.trim() && parseNumber(row.text) !== null);

const family = row => row.name.replace(/[\d_]+$/, "");

/** As far to each side as the value is large; a small b21 takes the reach of a large b12. */
function scaleFor(row, value) {
  const kin = parameterRows().filter(other => family(other) === family(row));
  const reach = Math.min(Math.max(...kin.map(other => Math.abs(parseNumber(other.text)))), 1e150);
  return reach > 1e-150 ? linear(value - reach, value + reach) : linear(-1, 1);
}

function reset() {
  remember();
  for (const row of parameterRows()) {
    const before = state.original.where.find(other => other.name === row.name);
    if (before && parseNumber(before.text) !== null) row.text = before.text;
  }
  render();
  emit("slid");
  emit("changed");
}

function render() {
  const make = row => {
    const take = value => {
      row.text = String(value);
      emit("slid", row);
      emit("changed");
    };
    return slider({ name: row.name, value: parseNumber(row.text), take, scaleFor: value => scaleFor(row, value) });
  };
  sliders = new Map(parameterRows().map(row => [row, make(row)]));
  const heading = el("div.heading", {}, el("h2", {}, "Parameters"), sliders.size && button("Reset", reset, { class: "quiet" }));
  const none = el("p.hint", {}, "None yet. Under “Gibbs energies”, give a name a number and it gets a slider.");
  rebuild(byId("parameters"), heading, sliders.size ? el("div.sliders", {}, [...sliders.values()]) : none);
}

export function build() {
  for (const name of ["opened", "edited"]) on(name, render);
}
