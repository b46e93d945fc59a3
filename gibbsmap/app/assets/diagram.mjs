// The diagram: it follows every change, tells what is under the pointer, and takes the feed.

import { button, byId, cautions, el, fill, problem, remedies, table } from "./dom.mjs";
import { open } from "./opening.mjs";
import { curveAt, draw, placeOf, roomIn, stepped, zoomOf } from "./plot.mjs";
import { afterPause, ask, emit, heldAt, known, on, oneAtATime, question, sameAxes, setFeed, state } from "./state.mjs";
import { joined } from "./traces.mjs";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

const title = el("h2.title");
const about = el("p.hint");
const notes = el("div.messages", { "aria-live": "polite" });
const fault = el("div.fault");
const tip = el("div.tip", { hidden: true });
const figure = el("div.figure", { id: "figure", tabindex: 0, role: "application", "aria-describedby": "figure-help" });
const unzoom = button("Reset zoom", () => (openings++, emit("changed"), figure.focus()), {
  class: "quiet",
  hidden: true,
});
let openings = 0;
let revision;
let said;
let pointer = null;
let sliding = false;

// While a slider moves the server is asked for less, and the page sketches it. The whole follows when the slider rests.
const finishSoon = afterPause(250, () => figure.sketch && redraw());

/** Whether the server placed the labels for a figure of another size. */
const outOfRoom = () => roomIn(figure).some((size, i) => Math.abs(size / known.drawing.room[i] - 1) > 0.05);

function fail(error) {
  const field = error.place && document.querySelector(`[data-place="${error.place}"]`);
  const kept = known.good ? "This is the last good diagram. " : "";
  const note = problem(kept + (field ? "There is a mistake in what was typed." : error.message));
  const goToIt = () => document.querySelector(`[data-place="${error.place}"]`)?.focus();
  if (field) note.append(button("Go to it", goToIt, { class: "quiet" }));
  fill(fault, note);
  emit("failed", error);
  if (figure.sketch) return draw(figure, known.drawing.figure, revision, joined);
}

const redraw = oneAtATime(async signal => {
  const [asked, feed, opening, hurry] = [question(), state.feed, openings, sliding];
  sliding = false;
  const room = roomIn(figure);
  const { window, points } = known.drawing?.opening === opening && sameAxes(known.good) ? known.drawing : {};
  asked.last = points && { window, points };
  if (hurry) finishSoon(false);
  const reply = await ask("draw", { ...asked, room, moving: hurry }, signal);
  if (signal.aborted || opening !== openings) return;
  if (reply.error) return fail(reply.error);

  asked.feed = { at: reply.feed, view: asked.view, suggested: !feed || feed.suggested };
  if (state.feed === feed && sameAxes(asked) && asked.feed.suggested) state.feed = asked.feed;
  Object.assign(known, { good: asked, drawing: { ...reply, room, opening } });

  const frame = JSON.stringify([opening, asked.view, asked.conditions.axis, asked.conditions.window]);
  if (frame !== revision) unzoom.hidden = true;
  revision = frame;
  document.body.classList.toggle("ternary", Boolean(reply.figure.layout.ternary));
  title.textContent = reply.title;
  const { description } = asked.draft;
  const asOpened = !asked.changed.length && state.original.at === heldAt(asked.conditions);
  about.textContent = about.title = description && (asOpened ? description : `As opened: ${description}`);
  figure.setAttribute("aria-label", `Phase diagram of ${reply.title}`);
  fill(fault);
  const remarks = [...reply.warnings, ...reply.notes];
  const reopen = (name, value) => open({ ...state.named, [name]: value });
  if (String([remarks, openings]) !== said) fill(notes, cautions(remarks), state.named && remedies(reply.buttons, reopen));
  said = String([remarks, openings]);
  const first = !figure.on;
  await draw(figure, reply.figure, revision, joined, hurry);
  if (figure.sketch) finishSoon();
  else if (outOfRoom()) redraw(); // a triangle, a legend or a warning has come or gone
  if (first) listenToPlotly();
  emit("drawn", hurry);
  if (pointer) probe();
});

/** What is under the pointer: a mark, a curve, or else the phases of a feed there. */
async function underPointer(signal) {
  const [name, ...values] = curveAt(figure, known.drawing.figure.data, pointer) ?? [];
  if (name) return [el("b", {}, name), values.map(value => el("p", {}, value))];
  const at = placeOf(figure, pointer);
  const reply =
    at && (await ask("probe", { ...known.good, points: null, feed: { at, view: known.good.view } }, signal));
  return reply && !reply.error && table(reply);
}

const probe = oneAtATime(async signal => {
  const found = pointer && known.good && (await underPointer(signal));
  tip.hidden = !found || !pointer;
  if (tip.hidden) return;
  fill(tip, found);
  const beside = (position, size, room) =>
    Math.max(position + 16 + size < room ? position + 16 : position - 16 - size, 0);
  tip.style.left = `${beside(pointer.clientX, tip.offsetWidth, innerWidth)}px`;
  tip.style.top = `${beside(pointer.clientY, tip.offsetHeight, innerHeight)}px`;
});

function listenToPlotly() {
  figure.on("plotly_relayout", change => {
    const keys = Object.keys(change).join();
    if (/range|\.min/.test(keys)) unzoom.hidden = !/range\[/.test(keys) && !Object.values(change).some(min => min > 0);
  });
}

function listen() {
  const leave = () => ((pointer = null), (tip.hidden = true));
  figure.addEventListener("pointermove", event => (event.buttons ? leave() : ((pointer = event), probe())));
  figure.addEventListener("pointerleave", leave);
  addEventListener("scroll", leave, { passive: true });
  // plotly covers the page while a button is down, so a click is told from a drag here.
  let down = null;
  figure.addEventListener("pointerdown", event => (down = event.button ? null : event));
  addEventListener("pointerup", event => {
    const still = down && Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) < 6;
    const at = still && placeOf(figure, down);
    down = null;
    if (at) (figure.focus({ preventScroll: true, focusVisible: false }), pick(at), emit("picked"));
  });
  figure.addEventListener("keydown", event => {
    if (!ARROWS[event.key] || !known.good || event.altKey || event.metaKey) return;
    event.preventDefault();
    const from = sameView(state.feed) ? state.feed.at : known.drawing.feed;
    pick(stepped(figure, from, ...ARROWS[event.key].map(step => step * (event.shiftKey ? 10 : 1))));
  });
}

const sameView = feed => feed && JSON.stringify(feed.view) === JSON.stringify(known.good.view);

/** A place on a diagram that is kept from other axes means nothing on the new ones. */
function pick(at) {
  if (sameAxes(known.good)) setFeed(at);
}

/** The style sheet pins the diagram to the top and shrinks it as the page scrolls. It must not hide the focus. */
function keepInSight(card) {
  const { style } = document.querySelector("main");
  function follow() {
    const above = visualViewport.scale > 1.01 ? 0 : visualViewport.offsetTop; // a tablet's keyboard pushes the page up
    style.setProperty("--above", `${above}px`);
    style.setProperty("--scrolled", `${Math.max(scrollY + above - card.parentNode.offsetTop, 0)}px`);
    style.setProperty("--sight", `${visualViewport.height * visualViewport.scale}px`);
  }
  function uncover() {
    follow();
    const [field, over] = [document.activeElement, card].map(node => node.getBoundingClientRect());
    const beneath = field.left < over.right && field.right > over.left && field.top < over.bottom;
    const elsewhere = document.activeElement.matches("main :not(#diagram *)");
    if (beneath && elsewhere) scrollBy(0, field.top - over.bottom - 32);
  }
  addEventListener("scroll", follow, { passive: true });
  visualViewport.addEventListener("scroll", follow);
  visualViewport.addEventListener("resize", () => document.activeElement.matches("#editor *") ? uncover() : follow());
  addEventListener("focusin", () => requestAnimationFrame(uncover));
}

export const zoom = () => (unzoom.hidden ? {} : zoomOf(figure));

export function build() {
  const help = el("p.hint.help", { id: "figure-help" }, "Click or use the arrow keys to place the feed. Drag to zoom.");
  const heading = el("div.heading", {}, el("div", {}, title, about), unzoom);
  fill(byId("diagram"), heading, figure, el("div.foot", {}, help, fault), notes);
  document.body.append(tip);
  const refit = afterPause(300, () => known.good && outOfRoom() && redraw());
  for (const name of ["resize", "scroll"]) addEventListener(name, refit);
  addEventListener("input", event => (sliding = event.target.type === "range"), { capture: true });
  keepInSight(byId("diagram"));
  listen();
  on("opened", () => (openings++, redraw()));
  on("changed", redraw);
  on("refused", error => fill(fault, problem(error.message)));
}
