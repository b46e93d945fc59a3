// Units, the component on the axis, and what else is drawn.

import { byId, checkbox, el, labelled, rebuild, select } from "./dom.mjs";
import { emit, isBinary, isPure, known, on, state } from "./state.mjs";

function render() {
  const { view, drawn, draft } = state;
  const set =
    (name, convert = String) =>
    value => {
      view[name] = convert(value);
      emit("reframed");
      emit("changed");
    };
  const units = axis => select(Object.keys(known.catalogue.units[axis]), view[`${axis}_unit`], set(`${axis}_unit`));
  const components = draft.components.map((name, i) => [String(i), name]);
  const bases = [["mole", "by mole"], ...(draft.molar_masses ? [["mass", "by mass"]] : [])];
  const toggle = (name, text) => checkbox(text, drawn[name], wanted => ((drawn[name] = wanted), emit("changed")));
  const fields = [
    labelled("Temperature in", units("T")),
    labelled("Pressure in", units("P")),
    isBinary() && labelled("Fraction of", select(components, String(view.component ?? 1), set("component", Number))),
    !isPure() && labelled("Fractions", select(bases, view.basis, set("basis"))),
    isBinary() && [toggle("tie_lines", "Tie-lines"), toggle("spinodal", "Spinodal")],
    isBinary() && draft.molar_masses && toggle("second_opinion", "Second opinion"),
  ];
  rebuild(byId("display"), el("h2", {}, "Display"), el("div.pairs", {}, fields));
}

export function build() {
  for (const name of ["opened", "reframed"]) on(name, render);
}
