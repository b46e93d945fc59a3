// Beside the diagram: the feed and its G-x curves, y-x, the activity coefficients, the feed's path, more pictures, the
// special points, and the data.

import { download } from "./actions.mjs";
import { dataPanel } from "./data.mjs";
import { button, byId, cautions, el, fill, numberBox, select, show, table, tidy } from "./dom.mjs";
import { draw, roomIn } from "./plot.mjs";
import { ask, emit, isBinary, isPure, known, on, oneAtATime, question, setFeed, state, unphysical } from "./state.mjs";

const TITLES = { feed: "Feed", yx: "y–x", gamma: "γ", path: "Path", more: "More", points: "Points", data: "Data" };
const SPOKEN = { gamma: "γ, activity coefficients", path: "Path of the feed", more: "More pictures", points: "Special points" };

const tabs = {};
const panels = {};
const updates = {};

const refresh = oneAtATime(async signal => known.good && updates[state.tab]?.(signal));

/** The diagram shows the feed's path while that tab is open. */
const follow = () => (known.good && known.good.path !== question().path ? emit("changed") : refresh());

const besideDiagram = matchMedia("(min-width: 960px) and (orientation: landscape)");
let enlarged = null; // as the user has asked; until then a triangle or a surface is enlarged, and no other picture

function resize(picture = "") {
  const card = byId("tabs");
  const wanted = enlarged ?? (besideDiagram.matches && /map$|^surfaces$/.test(picture));
  if (!card.matches(".enlarged")) card.style.setProperty("--narrow", `${card.clientWidth}px`);
  card.classList.toggle("enlarged", wanted);
  for (const it of document.querySelectorAll(".enlarger")) it.textContent = wanted ? "Shrink" : "Enlarge";
}

const enlarge = wanted => ((enlarged = wanted), resize(), refresh());

export function choose(name) {
  if (name !== state.tab) enlarged = null;
  state.tab = name;
  resize(name === "more" && panels.more.querySelector("select").value);
  for (const key in TITLES) {
    tabs[key].setAttribute("aria-selected", key === name);
    tabs[key].tabIndex = key === name ? 0 : -1;
    panels[key].hidden = key !== name;
  }
  follow();
}

/** The elements of a tab's picture, and the function that brings it up to date. */
function picture(name) {
  const [caption, other, figure] = [el("p.caption"), el("div"), el("div.figure", { role: "img" })];
  const kinds = select([], null, value => ((state.pictures[name] = value), (enlarged ||= null), follow()), { "aria-label": "Picture" });
  const saver = format =>
    button(format.toUpperCase(), () => download(format, kinds.value), {
      class: "quiet",
      "aria-label": `Save as ${format}`,
    });
  const savers = el("div.savers", {}, el("span.hint", {}, "Save"), ["png", "svg", "csv"].map(saver));
  const enlarger = button("Enlarge", () => enlarge(!byId("tabs").matches(".enlarged")), { class: "quiet enlarger" });
  const drawing = el("div.picture", {}, caption, figure);
  let offered;
  async function update(signal) {
    const choices = known.drawing.pictures[name];
    if (!choices?.length) return;
    if (String(choices) !== offered)
      fill(
        kinds,
        choices.map(([value, text]) => el("option", { value }, text)),
      );
    offered = String(choices);
    kinds.hidden = choices.length < 2 && name !== "path";
    kinds.value = (choices.find(([value]) => value === state.pictures[name]) ?? choices[0])[0];
    if (name === state.tab) resize(kinds.value);
    drawing.classList.add("waiting");
    const reply = await ask("picture", { ...known.good, picture: kinds.value, room: roomIn(figure) }, signal);
    if (signal.aborted) return;
    drawing.classList.remove("waiting");
    drawing.hidden = savers.hidden = !reply.figure;
    const said = [...known.drawing.warnings, ...known.drawing.notes];
    const remarks = [...(reply.warnings ?? []), ...(reply.notes ?? [])].filter(text => !said.includes(text));
    fill(
      other,
      reply.error && el("p.empty", {}, reply.error.message),
      reply.table && table(reply.table),
      remarks.length && el("div.messages", {}, cautions(remarks)),
    );
    if (!reply.figure) return;
    caption.textContent = reply.title;
    figure.setAttribute("aria-label", `${TITLES[name]}: ${reply.title}`);
    await draw(figure, reply.figure);
  }
  return [[drawing, other, el("div.footer", {}, kinds, enlarger, savers)], update];
}

function feedPanel() {
  const [fields, amounts, [curves, updateCurves]] = [
    el("div.row.feed"),
    el("div", { id: "amounts", "aria-live": "polite" }),
    picture("feed"),
  ];
  let boxes = [];
  let labels = "";

  /** What the feed's two numbers are: T, P, or the number of a component. */
  function axes() {
    const { draft, view, conditions } = known.good;
    return isPure(draft) ? ["T", "P"] : isBinary(draft) ? [view.component ?? 1, conditions.axis] : [0, 1];
  }
  const isFraction = Number.isInteger;

  function take(i, value) {
    const at = boxes.map((box, k) => (k === i ? value : Number(box.value.replace("−", "-"))));
    if (at.some(Number.isNaN)) return "Correct the other number too.";
    for (const [k, axis] of axes().entries()) {
      const refusal = isFraction(axis)
        ? (at[k] < 0 || at[k] > 1) && "A fraction lies between 0 and 1."
        : unphysical(at[k], axis, known.good.view);
      if (refusal) return refusal;
    }
    if (axes().every(isFraction) && at[0] + at[1] > 1 + 1e-12) return "The two fractions add up to more than 1.";
    setFeed(at);
  }

  on("drawn", () => {
    const { view } = known.good;
    const fraction = i => `${view.basis === "mass" ? "w" : "x"}(${known.drawing.components[i]})`;
    const names = axes().map(axis => (isFraction(axis) ? fraction(axis) : `${axis} (${view[`${axis}_unit`]})`));
    if (String(names) !== labels) {
      labels = String(names);
      boxes = names.map((name, i) => numberBox(`Feed ${name}`, value => take(i, value)));
      fill(
        fields,
        names.map((name, i) => el("label", {}, el("span", { title: name }, name), boxes[i])),
      );
    }
    known.drawing.feed.forEach((value, i) => show(boxes[i], tidy(value, 7)));
  });

  updates.feed = async signal => {
    const reply = await ask("probe", known.good, signal);
    if (signal.aborted) return;
    const variables = reply.internal?.map(text => el("p.hint", { title: text }, text));
    fill(amounts, reply.error ? el("p.empty", {}, reply.error.message) : table({ ...reply, caption: null }), variables);
    await updateCurves(signal);
  };
  return [fields, amounts, curves];
}

function picturePanel(name) {
  const [parts, update] = picture(name);
  updates[name] = update;
  return parts;
}

function pointsPanel() {
  const list = el("div", { id: "points" });
  updates.points = async signal => {
    const reply = await ask("points", known.good, signal);
    if (signal.aborted) return;
    if (!reply.rows?.length)
      return fill(list, el("p.empty", {}, reply.error?.message ?? "This diagram has no special points."));
    // A row is too wide for the panel, so each point gets a list of its own; a ternary's has a row for each phase.
    const [[, ...header], points] = [reply.header, []];
    for (const [name, ...cells] of reply.rows) name ? points.push([name, [cells]]) : points.at(-1)[1].push(cells);
    const facts = rows =>
      known.good.draft.components.length < 3
        ? el(
            "dl",
            {},
            header.map((name, i) => [el("dt", {}, name), el("dd", {}, rows[0][i])]),
          )
        : table({ header, rows });
    fill(
      list,
      points.map(([name, rows]) => el("article.point", {}, el("h3", {}, name), facts(rows))),
    );
  };
  return list;
}

export function build() {
  const names = Object.keys(TITLES);
  const contents = {
    feed: feedPanel(),
    yx: picturePanel("yx"),
    gamma: picturePanel("gamma"),
    path: picturePanel("path"),
    more: picturePanel("more"),
    points: pointsPanel(),
    data: dataPanel(),
  };
  for (const name of names) {
    const links = {
      role: "tab",
      id: `tab-${name}`,
      "aria-controls": `panel-${name}`,
      "aria-label": SPOKEN[name],
      title: SPOKEN[name],
    };
    tabs[name] = button(TITLES[name], () => choose(name), links);
    panels[name] = el(
      "div.panel",
      { role: "tabpanel", id: `panel-${name}`, "aria-labelledby": `tab-${name}` },
      contents[name],
    );
  }
  function onkeydown(event) {
    const shown = names.filter(name => !tabs[name].hidden);
    const now = shown.indexOf(state.tab);
    const next = { ArrowLeft: now - 1, ArrowRight: (now + 1) % shown.length, Home: 0, End: -1 }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    choose(shown.at(next));
    tabs[state.tab].focus();
  }
  fill(byId("tabs"), el("div", { role: "tablist", onkeydown }, Object.values(tabs)), Object.values(panels));
  choose(state.tab);
  byId("tabs").addEventListener("keydown", event => event.key === "Escape" && enlarge(false));
  on("opened", () => choose(state.tab));
  on("drawn", sketched => {
    for (const name of ["yx", "gamma", "path"]) tabs[name].hidden = !known.drawing.pictures[name]?.length;
    byId("tabs").classList.toggle("behind", Boolean(sketched));
    if (tabs[state.tab].hidden) choose("feed");
    else if (!sketched) refresh(); // the diagram comes first while a slider moves
  });
  on("failed", () => (byId("tabs").classList.remove("behind"), refresh()));
  on("picked", () => ["feed", "gamma", "path", "more"].includes(state.tab) || choose("feed"));
}
