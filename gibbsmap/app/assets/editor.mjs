// The components, the phases and the names, as rows of text. A mistake is marked in its own field.

import { TYPED, button, byId, el, fill, helpLink, input, mark, rebuild, select, unmark } from "./dom.mjs";
import { afterPause, emit, isBinary, isPure, known, on, remember, state } from "./state.mjs";

const STATES = [["", "auto"], "liquid", "vapour", "fluid", "solid"];
const KEYS = {
  internal: "Variables, between their bounds",
  sites: "Fractions, in lists that each sum to 1",
  amounts: "Moles of each component",
  constraints: "Formulas that must be zero",
};
const WORD = /^[\p{L}_][\p{L}\p{N}_]*/u;

let marked = null;
const formulas = new Map(); // by row

const apply = () => (emit("edited"), emit("changed"));
const applySoon = afterPause(350, apply);

function restructure(change, focus) {
  remember();
  change(state.draft);
  render();
  apply();
  if (focus) document.querySelector(`[data-place="${focus}"]`).focus();
}

function bound(row, key, place, attributes) {
  const oninput = event => ((row[key] = event.target.value), applySoon());
  return { value: row[key] ?? "", "data-place": `${place}.${key}`, oninput, ...attributes };
}

/** A text area over a copy of its text. The copy sets the height, and carries the mark of a mistake. */
function formula(row, key, place, label, placeholder) {
  const copy = el("div", { "aria-hidden": "true" });
  const area = el("textarea", bound(row, key, place, { ...TYPED, rows: 1, "aria-label": label, placeholder }));
  area.highlight = position => {
    const letters = [...area.value, " "];
    if (position == null) return fill(copy, letters.join(""));
    const length = [...(letters.slice(position).join("").match(WORD)?.[0] ?? " ")].length;
    const parts = [[0, position], [position, position + length], [position + length]].map(span =>
      letters.slice(...span).join(""),
    );
    return fill(copy, parts[0], el("mark", {}, parts[1]), parts[2]);
  };
  area.addEventListener("input", () => area.highlight());
  area.addEventListener(
    "keydown",
    event => event.key === "Enter" && !event.shiftKey && (event.preventDefault(), apply()),
  );
  area.highlight();
  formulas.set(row, area);
  return el("div.formula", {}, copy, area);
}

const remover = (table, i, what) =>
  button("×", () => restructure(draft => draft[table].splice(i, 1)), {
    class: "remove",
    "aria-label": `Remove ${what}`,
    title: "Remove",
  });

/** The fields of a phase's internal variables, and the button that shows them. */
function internalFields(row, place, what) {
  const field = ([key, text]) => [
    el("span", {}, el("code", {}, key), ` ${text}`),
    formula(row, key, place, `${key} of ${what}`, `such as ${known.catalogue.keys[key]}`),
  ];
  const fields = el("div.keys", { hidden: !Object.keys(KEYS).some(key => row[key]) }, Object.entries(KEYS).map(field));
  const opener = button("⋯", () => opener.setAttribute("aria-expanded", !(fields.hidden = !fields.hidden)), {
    class: "remove",
    "aria-label": `Internal variables of ${what}`,
    "aria-expanded": String(!fields.hidden),
    title: "Internal variables, such as a density or site fractions",
  });
  return [opener, fields];
}

function phaseRow(row, i) {
  const [place, what] = [`phases.${i}`, `phase ${i + 1}`];
  const extent = isBinary() ? "0.5 for a compound; 0.4, 0.6 for a limited solution" : "all fractions, for a compound";
  const [opener, fields] = internalFields(row, place, what);
  return el(
    "div.row.phase",
    {},
    input(bound(row, "name", place, { "aria-label": `Name of ${what}` })),
    formula(row, "G", place, `G of ${what}`),
    select(STATES, row.state, value => ((row.state = value), apply()), {
      "aria-label": `State of ${what}`,
      title: "auto: from the name",
    }),
    input(bound(row, "x", place, { "aria-label": `Composition of ${what}`, placeholder: "any", title: extent })),
    opener,
    remover("phases", i, what),
    fields,
  );
}

function nameRow(row, i) {
  const [place, what] = [`where.${i}`, `name ${i + 1}`];
  const name = input(bound(row, "name", place, { "aria-label": `Name ${i + 1}` }));
  return el(
    "div.row.definition",
    {},
    name,
    formula(row, "text", place, `Meaning of ${what}`),
    remover("where", i, what),
  );
}

/** What held for the old components does not hold for the new. */
function componentsChanged() {
  state.draft.molar_masses = null;
  Object.assign(state.view, { basis: "mole", component: null });
  state.feed = null;
  emit("reframed");
}

function componentRow() {
  const { components } = state.draft;
  const box = (name, i) => {
    const oninput = event => ((components[i] = event.target.value), componentsChanged(), applySoon());
    const field = input({ value: name, oninput, "aria-label": `Component ${i + 1}`, "data-place": "components" });
    return el("label", {}, el("code", {}, `x${i + 1}`), field);
  };
  function resize(change) {
    const wasPure = isPure();
    change();
    if (wasPure || isPure()) Object.assign(state.conditions, { axis: "T", window: null, pressures: null });
    componentsChanged();
  }
  const resizer = (text, change) => button(text, () => restructure(() => resize(change)), { class: "quiet" });
  return el(
    "div.row.components",
    {},
    components.map(box),
    components.length < 3 && resizer(isPure() ? "Add a second" : "Add a third", () => components.push("ABC"[components.length])),
    !isPure() && resizer("Remove the last", () => components.pop()),
  );
}

function add(table, row, key = "name") {
  restructure(draft => draft[table].push(row), `${table}.${state.draft[table].length}.${key}`);
}

function render() {
  const { phases, where, sources } = state.draft;
  formulas.clear();
  const titles = (kind, ...texts) =>
    el(
      `div.row.titles.${kind}`,
      { "aria-hidden": "true" },
      texts.map(text => el("span", {}, text)),
    );
  const code = text => el("code", {}, text);
  rebuild(
    byId("editor"),
    el("h2", {}, "Gibbs energies"),
    titles("phase", "Phase", "G in J/mol", "State", "x"),
    phases.map(phaseRow),
    button("Add a phase", () => add("phases", { name: "", G: "", state: "", x: "" }), { class: "quiet" }),
    el(
      "p.hint",
      {},
      "Write with ",
      code("T"),
      " in K, ",
      code("P"),
      " in bar, ",
      code("R"),
      ", the ideal entropy of mixing ",
      code("Sid"),
      ", and the mole fractions below; in a binary ",
      code("x"),
      " is ",
      code("x2"),
      ". ",
      helpLink("How to write G", "language"),
    ),
    el("h3", {}, "Components"),
    componentRow(),
    el("h3", {}, "Parameters and definitions"),
    where.length && titles("definition", "Name", "A formula, or a number for a slider"),
    where.map(nameRow),
    button("Add a name", () => add("where", { name: "", text: "" }), { class: "quiet" }),
    sources.length && [
      el("h3", {}, "Sources of the system as opened"),
      el(
        "ul.hint",
        {},
        sources.map(text => el("li", {}, text)),
      ),
    ],
  );
}

function clearMistake() {
  if (marked) (unmark(marked), marked.highlight?.());
  marked = null;
}

function showMistake({ message, place, position, unknown }) {
  clearMistake();
  marked = place && document.querySelector(`[data-place="${place}"]`);
  if (!marked) return;
  const word = marked.highlight?.(position).querySelector("mark")?.textContent;
  const define = () => add("where", { name: word, text: "1" }, "text");
  marked.closest(".keys")?.removeAttribute("hidden");
  mark(marked, message, unknown && word && button(`Make ${word} a parameter`, define));
}

export function build() {
  on("opened", render);
  on("drawn", clearMistake);
  on("failed", showMistake);
  on("slid", moved => {
    for (const row of moved ? [moved] : state.draft.where) {
      formulas.get(row).value = row.text;
      formulas.get(row).highlight();
    }
  });
}
