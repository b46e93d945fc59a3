// Elements and fields. Text only ever becomes text nodes, so no name can be read as markup.

export const byId = id => document.getElementById(id);

/** An element, as in el("button.quiet", {onclick}, "Reset"). */
export function el(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  if (classes.length) node.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (["value", "checked"].includes(name)) node[name] = value;
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  return fill(node, ...children);
}

export function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return fill(node, ...children);
}

const ESCAPES = { "&amp;": "&", "&lt;": "<", "&gt;": ">", "&#36;": "$", "&#37;": "%", "<br>": "\n" };

/** A figure's text as it was before it was escaped for plotly. */
export const unescaped = text => text.replace(/&#?\w+;|<br>/g, escape => ESCAPES[escape] ?? escape);

export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return node;
}

export const TYPED = { spellcheck: "false", autocomplete: "off", autocapitalize: "off", autocorrect: "off" };
export const input = attributes => el("input", { type: "text", ...TYPED, ...attributes });
export const button = (text, onclick, more = {}) => el("button", { type: "button", onclick, ...more }, text);
export const helpLink = (text, page) => el("a", { href: `/docs/${page}.md`, target: "help" }, text);
export const labelled = (text, control) => el("label.field", {}, el("span", {}, text), control);

export function checkbox(text, checked, change) {
  const box = el("input", { type: "checkbox", checked, onchange: () => change?.(box.checked) });
  return el("label.check", {}, box, text);
}

/** Options are texts, or pairs of a value and its text. */
export function select(options, chosen, change, attributes = {}) {
  const pairs = options.map(option => (Array.isArray(option) ? option : [option, option]));
  const choices = pairs.map(([value, text]) => el("option", { value, selected: value === chosen }, text));
  const node = el("select", { onchange: () => change?.(node.value), ...attributes }, choices);
  return node;
}

export function segmented(label, options, chosen, change) {
  const choice = ([value, text]) => {
    const radio = el("input", { type: "radio", name: label, checked: value === chosen, onchange: () => change(value) });
    return el("label", {}, radio, el("span", {}, text));
  };
  return el("div.segmented", { role: "radiogroup", "aria-label": label }, options.map(choice));
}

export function filePicker(text, take, attributes = {}) {
  const picker = el("input", { type: "file", ...attributes });
  picker.addEventListener("change", () => {
    if (picker.files.length) take(picker.files[0]);
    picker.value = "";
  });
  return el("label.picker", {}, picker, el("b", {}, text), el("span", {}, "or drop one on the page"));
}

export function table({ caption, header, rows }) {
  const numeric = header.map((_, i) => rows.every(row => /^[-−+]?[\d.]|^-?$/.test(row[i])));
  const line = (tag, cells) =>
    el(
      "tr",
      {},
      cells.map((cell, i) => el(i && numeric[i] ? `${tag}.number` : tag, {}, cell)),
    );
  const body = el(
    "tbody",
    {},
    rows.map(row => line("td", row)),
  );
  return el(
    "div.scroll",
    {},
    el("table", {}, caption && el("caption", {}, caption), el("thead", {}, line("th", header)), body),
  );
}

export const problem = text => el("p.problem", { role: "alert" }, text);
export const cautions = texts => (texts ?? []).map(text => el("p.caution", {}, text));

/** The server's remedies that one click can apply. */
export const remedies = (buttons, apply) =>
  buttons?.length > 0 &&
  el("div.remedies", {}, buttons.map(({ text, argument, value }) => button(text, () => apply(argument, value))));

/** Build a part anew, and leave the focus on the control that takes the place of the one that had it. */
export function rebuild(node, ...children) {
  const controls = () => [...node.querySelectorAll("input, select, textarea, button, summary")];
  const had = controls().indexOf(document.activeElement);
  fill(node, ...children);
  if (had >= 0) (controls()[had] ?? controls().at(-1))?.focus({ preventScroll: true });
}

export function tidy(value, digits = 8) {
  const rounded = Number(value.toPrecision(digits));
  return rounded && (Math.abs(rounded) < 1e-3 || Math.abs(rounded) >= 1e8) ? rounded.toExponential().replace("+", "") : String(rounded);
}

/** The finite number that the text is, or else null. */
export function parseNumber(text) {
  if (!/^[-+−]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text.trim())) return null;
  const value = Number(text.replace("−", "-"));
  return Number.isFinite(value) ? value : null;
}

/** A box for a number. `take` returns a message to refuse it. */
export function numberBox(label, take) {
  const box = input({ "aria-label": label, class: "number" });
  box.addEventListener("change", () => {
    const value = parseNumber(box.value);
    unmark(box);
    const refusal = value === null ? "Write a number, with a point for decimals." : take(value);
    if (refusal) mark(box, refusal);
  });
  return box;
}

/** Show a value in a box, unless the user is typing there. */
export function show(box, text, force = false) {
  if (box === document.activeElement && !force) return;
  box.value = text;
  unmark(box);
}

let marks = 0;

/** Show a message under the row that holds a control. */
export function mark(control, message, ...more) {
  const note = el("p.problem", { role: "alert", id: `mistake-${++marks}` }, el("span", {}, message), more);
  control.closest(".row").append(note);
  control.setAttribute("aria-invalid", "true");
  control.setAttribute("aria-describedby", note.id);
}

export function unmark(control) {
  byId(control.getAttribute("aria-describedby"))?.remove();
  control.removeAttribute("aria-invalid");
  control.removeAttribute("aria-describedby");
}
