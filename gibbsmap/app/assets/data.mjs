// Measured points: read a file, lay it over the diagram, and fit it.

import { button, cautions, checkbox, el, filePicker, fill, input, labelled, problem, rebuild, select, table, tidy } from "./dom.mjs";
import { open } from "./opening.mjs";
import { parameterRows } from "./parameters.mjs";
import { draw } from "./plot.mjs";
import { adopt, ask, emit, known, on, remember, state, toShown, upload } from "./state.mjs";

const panel = el("div.stack");
const residuals = el("div.figure.residuals", { role: "img", "aria-label": "Residuals of the fit" });
let optionsOpen = false;

const blocks = list => list.map(block => (block.header ? table(block) : el("p", {}, block.text)));

function goTo(run) {
  Object.assign(state.conditions, run, { window: null });
  Object.assign(state, { feed: null, windowTyped: false });
  emit("reframed");
}

async function read() {
  const { data } = state;
  const reply = await ask("read", { file: data.file, options: data.options });
  if (state.data !== data) return;
  const { points, named, runs, blocks: summary, warnings, error } = reply;
  state.data = { ...data, points, named, runs, summary, warnings, error, run: 0, fit: null };
  if (error) optionsOpen = true;
  else if (points.components.length === state.draft.components.length) goTo(runs[0]);
  render();
  emit("changed");
}

export async function readData(chosen) {
  const file = await upload(chosen);
  const reply = file.error ? file : await ask("datasets", { file });
  if (file.error) return render(problem(file.error.message));
  remember();
  const datasets = reply.datasets ?? [];
  state.data = { file, datasets, options: datasets.length > 1 ? { dataset: "1" } : {}, model: "nrtl", free: [] };
  optionsOpen = false;
  await read();
}

async function fit(event) {
  const { data, draft } = state;
  if (data.fitting) return;
  data.fitting = event.target.textContent = "Fitting…";
  const free = data.free.filter(name => parameterRows().some(row => row.name === name));
  const reply = await ask("fit", { file: data.file, options: data.options, model: data.model, free, draft });
  data.fitting = null;
  if (state.data !== data) return;
  if (reply.error) return (data.fit = { error: reply.error }), render();
  const fitted = { ...data, fit: { blocks: reply.blocks, warnings: reply.warnings, figure: reply.figure } };
  adopt({ ...reply, conditions: { ...reply.conditions, ...data.runs[data.run], window: null } });
  state.data = fitted;
  render();
}


function optionsForm({ options }) {
  const set = name => value => (options[name] = value);
  const text = (name, label, placeholder) =>
    labelled(label, input({ value: options[name] ?? "", placeholder, oninput: event => set(name)(event.target.value) }));
  const choice = (name, label, choices) => labelled(label, select([["", "as the file says"], ...choices], options[name], set(name)));
  const fields = [
    text("first", "First component (x1)", "as the file says"),
    text("second", "Second component", "as the file says"),
    text("T", "T, if the file omits it", "such as 25 °C"),
    text("P", "P, if the file omits it", "such as 1 atm"),
    choice("T_unit", "Unit of T", Object.keys(known.catalogue.units.T)),
    choice("P_unit", "Unit of P", Object.keys(known.catalogue.units.P)),
    choice("basis", "Basis", ["mole", "mass", "mole%", "mass%"]),
    choice("kind", "Kind", [["vle", "vapour–liquid"], ["lle", "liquid–liquid"], "liquidus"]),
    text("columns", "Columns", "such as T/K, x1, y1"),
    text("skip", "Lines to skip", "such as 4, 9"),
    choice("decimal", "Decimal sign", [[".", "point"], [",", "comma"]]),
    text("encoding", "Encoding", "such as cp1252"),
  ];
  const form = el("form.pairs", { onsubmit: event => (event.preventDefault(), read()) }, fields, el("button", {}, "Read again"));
  const ontoggle = event => (optionsOpen = event.target.open);
  return el("details", { open: optionsOpen, ontoggle }, el("summary", {}, "How to read the file"), form);
}

function runChooser(data) {
  const words = run =>
    ["T", "P"].filter(axis => axis in run).map(axis => `${tidy(toShown(run[axis], axis), 6)} ${state.view[`${axis}_unit`]}`).join(", ");
  const change = i => ((data.run = Number(i)), goTo(data.runs[i]), emit("changed"));
  return labelled("Show the points at", select(data.runs.map((run, i) => [String(i), words(run)]), String(data.run), change));
}

function fitControls(data) {
  const models = known.catalogue.models.filter(model => model.fitted).map(({ name, title }) => [name, title]);
  const choices = [...models, ["compare", "the best of the usual models"], ["own", "this system's own parameters"]];
  const model = select(choices, data.model, name => ((data.model = name), render()), { "aria-label": "Model to fit" });
  const free = ({ name }) =>
    checkbox(name, data.free.includes(name), wanted => (data.free = [...data.free.filter(other => other !== name), ...(wanted ? [name] : [])]));
  return [
    el("div.together", {}, model, button(data.fitting ?? "Fit", fit, { class: "primary" })),
    data.model === "own" && el("div.free", { role: "group", "aria-label": "Parameters to fit" }, parameterRows().map(free)),
  ];
}

async function openTheirs() {
  const { points, runs, run } = state.data;
  const reply = await open({ substances: points.components });
  if (reply?.error) render(problem(reply.error.message));
  else goTo(runs[run]), emit("changed");
}

function render(message) {
  const { data } = state;
  const picker = filePicker(data ? "Choose another data file" : "Choose a data file", readData, { "aria-label": "Data file" });
  if (!data) {
    const hint = el("p.hint", {}, "Measured points in CSV, text, Excel or ThermoML are laid over the diagram, and can be fitted. Head the columns as here:");
    const sample = el("pre", {}, "# ethanol (1) + water (2)\nT/K, P/kPa, x1, y1\n…");
    return rebuild(panel, picker, message, hint, sample);
  }
  const remove = () => (remember(), (state.data = null), render(), emit("changed"));
  const pickSet = dataset => ((data.options.dataset = dataset), read());
  const { points, fit: fitted } = data;
  const theirs = points?.components.join(" + ");
  const sorted = names => names.map(name => name.toLowerCase()).sort().join();
  const foreign = data.named && sorted(points.components) !== sorted(state.draft.components);
  rebuild(
    panel,
    el("div.heading", {}, el("h3", {}, data.file.name), button("Remove", remove, { class: "quiet" })),
    message,
    data.datasets.length > 1 && labelled("Set", select(data.datasets.map((text, i) => [String(i + 1), text]), data.options.dataset, pickSet)),
    data.error ? problem(data.error.message) : [el("div.hint", {}, blocks(data.summary ?? [])), cautions(data.warnings)],
    data.runs?.length > 1 && runChooser(data),
    foreign && button(`Open ${theirs} with stored parameters`, openTheirs),
    points?.x1 && fitControls(data),
    fitted?.error && problem(fitted.error.message),
    fitted?.blocks && el("div.stack", { id: "fit" }, blocks(fitted.blocks), cautions(fitted.warnings.filter(text => !data.warnings.includes(text)))),
    fitted?.figure && residuals,
    optionsForm(data),
    picker,
  );
  if (fitted?.error) panel.querySelector("details").open = true;
  if (fitted?.figure) draw(residuals, structuredClone(fitted.figure));
}

export function dataPanel() {
  for (const name of ["opened", "edited"]) on(name, () => render());
  on("opened", () => state.data && (state.data.fitting = null));
  return fill(panel);
}
