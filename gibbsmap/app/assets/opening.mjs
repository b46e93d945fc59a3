// Start from the library, from substance names, from a file, or from typed phases.

import {
  button,
  byId,
  cautions,
  checkbox,
  el,
  filePicker,
  fill,
  input,
  labelled,
  problem,
  remedies,
  segmented,
  select,
} from "./dom.mjs";
import { adopt, ask, known, on, state, upload } from "./state.mjs";

const messages = el("div.messages");
const elements = input({ placeholder: "such as Al, Zn" });
const choices = el("div.stack");
let showPane;
let latest = 0;

export async function open(request) {
  const mine = ++latest;
  const reply = request.file?.error ? request.file : await ask("open", request);
  if (mine !== latest) return;
  if (!reply.error) adopt(reply, request.library, request.substances && request);
  fill(
    messages,
    reply.error ? problem(reply.error.message) : cautions(reply.warnings),
    remedies((reply.error ?? reply).buttons, (name, value) => open({ ...request, [name]: value })),
  );
  return reply;
}

let lastFile = null;

const openLastFile = () => open({ file: lastFile, elements: elements.value });

/** A database of many elements waits for a choice among them. */
export async function openFile(file) {
  showPane("file");
  const mine = ++latest;
  const sent = await upload(file);
  const held = /\.tdb$/i.test(file.name) && !sent.error ? await ask("database", { file: sent }) : {};
  if (mine !== latest) return;
  lastFile = sent;
  fill(choices);
  if (!held.elements) return openLastFile();
  const typed = elements.value.toUpperCase().match(/\w+/g) ?? [];
  if (!typed.every(name => held.elements.includes(name))) elements.value = "";
  const pairs = [["", "Choose a pair…"], ...held.pairs.map(pair => [pair.join(", "), pair.join("–")])];
  const take = pair => pair && ((elements.value = pair), openLastFile());
  fill(
    choices,
    el("p.hint", {}, `${file.name} has ${held.elements.join(", ")}.`),
    held.elements.length > 2 && pairs.length > 1 && labelled("Assessed pairs", select(pairs, "", take)),
  );
  if (held.elements.length <= 3 || elements.value) return openLastFile();
  fill(messages, cautions(["Choose a pair, or type two or three elements."]));
  (choices.querySelector("select") ?? elements).focus();
}

function libraryPane() {
  const group = (label, count) => {
    const entries = known.catalogue.library.filter(entry => entry.components.length === count);
    return el(
      "optgroup",
      { label },
      entries.map(({ name }) => el("option", { value: name }, name)),
    );
  };
  const list = select([], "", library => open({ library }), { "aria-label": "Library system" });
  fill(
    list,
    el("option", { value: "", hidden: true, disabled: true }, "Choose a system…"),
    group("Binaries", 2),
    group("Ternaries", 3),
  );
  on("opened", () => (list.value = state.origin));
  on("edited", () => (list.value = state.origin = "")); // so that it can be opened afresh
  return el("div", {}, list);
}

function substancesPane() {
  const names = [
    ["First", "a name, such as acetone"],
    ["Second", "a second, for a binary"],
    ["Third", "a third, for a ternary"],
  ].map(([which, placeholder]) => input({ "aria-label": `${which} substance`, placeholder, class: "wide" }));
  const models = known.catalogue.models.map(({ name, title }) => [name, title]);
  const model = select([["", "the best"], ...models], "");
  const vapour = select([["", "the usual one"], ...known.catalogue.vapours], "");
  const constants = input({ "aria-label": "Constants", placeholder: "constants, if any: k12=0.13", class: "wide" });
  const solids = checkbox("With solids", false);
  const onsubmit = event => {
    event.preventDefault();
    const substances = names.map(name => name.value);
    const chosen = { model: model.value, vapour: vapour.value, parameters: constants.value };
    open({ substances, ...chosen, solids: solids.control.checked });
  };
  on("opened", () => {
    if (!state.named) return;
    names.forEach((name, i) => (name.value = state.named.substances[i] ?? ""));
    [model.value, vapour.value] = [state.named.model ?? "", state.named.vapour ?? ""];
    constants.value = state.named.parameters ?? "";
    solids.control.checked = Boolean(state.named.solids);
  });
  const fields = [names, labelled("Model", model), labelled("Vapour", vapour), constants, solids];
  return el("form.pairs", { onsubmit }, fields, el("button.primary", {}, "Look up"));
}

function filePane() {
  elements.addEventListener("change", () => lastFile && /\.tdb$/i.test(lastFile.name) && openLastFile());
  const picker = filePicker("Choose a system file", openFile, {
    accept: ".toml,.tdb,.json",
    "aria-label": "System file",
  });
  return el("div.stack", {}, picker, choices, labelled("Elements, for a TDB file", elements));
}

function typedPane() {
  async function begin() {
    await open({});
    byId("editor").querySelector("textarea").focus();
  }
  const hint = el("p.hint", {}, "Edit any system under “Gibbs energies”, or begin with a plain liquid and vapour.");
  return el("div.stack", {}, hint, button("New typed system", begin));
}

export function build() {
  const panes = { library: libraryPane(), substances: substancesPane(), file: filePane(), typed: typedPane() };
  const titles = [
    ["library", "Library"],
    ["substances", "Names"],
    ["file", "File"],
    ["typed", "Typed"],
  ];
  const chooser = segmented("Start from", titles, "library", name => showPane(name));
  showPane = name => {
    titles.forEach(([key], i) => {
      panes[key].hidden = key !== name;
      chooser.querySelectorAll("input")[i].checked = key === name;
    });
    fill(messages);
  };
  showPane("library");
  on("opened", () => fill(messages));
  fill(byId("opening"), el("h2", {}, "Start from"), chooser, Object.values(panes), messages);
}
