// All that a tab knows, and how it asks the server. The state outlives a reload, and no other tab sees it.

const STORED = "gibbsmap-1";
const UNDO_STEPS = 20;

export const state = {
  draft: null, // the system as it is edited
  original: null, // and as it was opened
  origin: "", // its name in the library
  named: null, // or the substances and the model that it was looked up with
  conditions: null, // axis, T and P in K and bar, and the window or null; for one substance, the pressures too
  windowTyped: false,
  view: { T_unit: "K", P_unit: "bar", component: null, basis: "mole" },
  drawn: { tie_lines: false, spinodal: false, second_opinion: false },
  feed: null,
  tab: "feed",
  pictures: {}, // the one chosen in each tab
  data: null,
};

/** The catalogue, the last question that gave a diagram, and its answer. */
export const known = { catalogue: null, good: null, drawing: null };

// The events are "opened" (all is new), "edited" (the draft was typed in), "slid" (a parameter's row), "reframed" (other
// axes or units), "changed" (draw again), "drawn" (true if only sketched), "picked" (a click), "failed" and "refused" (a drawing's or a download's error).
const events = new EventTarget();
export const on = (name, listener) => events.addEventListener(name, event => listener(event.detail));
export const emit = (name, detail) => events.dispatchEvent(new CustomEvent(name, { detail }));

export function question() {
  const { draft, conditions, view, drawn, feed, data } = state;
  const path = state.tab === "path" ? (state.pictures.path ?? "") : null;
  return structuredClone({ draft, conditions, view, drawn, feed, path, points: data?.points, changed: changedNames(draft) });
}

export function toShown(value, axis) {
  const [factor, offset] = known.catalogue.units[axis][state.view[`${axis}_unit`]];
  return (value - offset) / factor;
}

export function toBase(value, axis, view = state.view) {
  const [factor, offset] = known.catalogue.units[axis][view[`${axis}_unit`]];
  return value * factor + offset;
}

/** Why a T or a P, as it is shown, cannot be; or false. */
export const unphysical = (value, axis, view) =>
  !(toBase(value, axis, view) > 0) && `${axis} must be above ${axis === "T" ? "absolute zero" : "zero"}.`;

export const isBinary = (draft = state.draft) => draft.components.length === 2;
export const isPure = (draft = state.draft) => draft.components.length === 1;

/** Whether a question's diagram has the axes that are now wanted. */
export const sameAxes = ({ conditions, draft }) =>
  conditions.axis === state.conditions.axis && draft.components.length === state.draft.components.length;

export function setFeed(at, view = known.good.view) {
  state.feed = { at, view };
  emit("changed");
}

export const heldAt = ({ axis, T, P }) => String([axis, T, P]);

/** The names of the rows that are no longer as they were opened. */
function changedNames(draft) {
  const rows = ({ phases, where }) => [...phases, ...where].filter(row => row.name);
  const before = new Set(rows(state.original).map(row => JSON.stringify(row)));
  const kept = new Set(rows(draft).map(row => row.name));
  return [
    ...rows(draft)
      .filter(row => !before.has(JSON.stringify(row)))
      .map(row => row.name),
    ...rows(state.original)
      .filter(row => !kept.has(row.name))
      .map(row => `${row.name} removed`),
    ...(String(draft.components) === String(state.original.components) ? [] : ["the components"]),
  ];
}

export const undoable = [];

/** Keep what is about to be replaced. */
export function remember() {
  if (state.draft) undoable.push(structuredClone(state));
  undoable.splice(0, undoable.length - UNDO_STEPS);
}

export function undo() {
  Object.assign(state, undoable.pop());
  emit("opened");
}

export function adopt({ draft, conditions, component = null }, origin = "", named = null) {
  remember();
  const original = { ...structuredClone(draft), at: heldAt(conditions) };
  Object.assign(state, { draft, original, conditions, origin, named, windowTyped: false, feed: null });
  state.view.component = component;
  if (!draft.molar_masses) state.view.basis = "mole";
  emit("opened");
}

export function restore() {
  try {
    Object.assign(state, JSON.parse(sessionStorage.getItem(STORED)));
  } catch {
    // A browser that stores nothing starts afresh.
  }
  addEventListener("pagehide", () => {
    for (const data of [state.data, null]) {
      try {
        return sessionStorage.setItem(STORED, JSON.stringify({ ...state, data }));
      } catch {
        // A large upload does not fit; the system is kept without it.
      }
    }
  });
}

let pending = 0;

/** Mark the page as busy until the promise has settled. */
export async function busy(promise) {
  document.body.dataset.busy = ++pending;
  try {
    return await promise;
  } finally {
    if (!--pending) delete document.body.dataset.busy;
  }
}

/** The server's answer. A fault is an answer too: {error: {message, place, position}}. */
export async function ask(action, body, signal) {
  const request = {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
    signal,
  };
  try {
    return await busy(fetch(`/ask/${action}`, request).then(response => response.json()));
  } catch {
    return {
      error: { message: "The workbench does not answer. Start `gibbsmap app` again; this tab keeps your work." },
    };
  }
}

const OVERDUE = 2000; // ms after which a run gives way to a newer one

/** A function that runs `job` one at a time; calls that come during a run become one more run after it. */
export function oneAtATime(job) {
  let running = null;
  let again = false;
  let timer;
  async function run() {
    do {
      again = false;
      running = { control: new AbortController(), since: performance.now() };
      await job(running.control.signal).catch(reportError);
      clearTimeout(timer);
    } while (again);
    running = null;
  }
  return () => {
    if (!running) return void busy(run());
    if (!again) timer = setTimeout(() => running.control.abort(), running.since + OVERDUE - performance.now());
    again = true;
  };
}

/** A function that calls `action` once calls have paused for `delay` ms. A call with false cancels it. */
export function afterPause(delay, action) {
  let latest = 0;
  return async wanted => {
    const mine = ++latest;
    if (wanted === false) return;
    await busy(new Promise(resolve => setTimeout(resolve, delay)));
    if (mine === latest) action();
  };
}

/** A file as the server takes it, or an error. */
export async function upload(file) {
  const limit = known.catalogue.upload;
  if (file.size > limit) {
    return {
      error: { message: `${file.name} is larger than the page's limit of ${limit / 1e6} MB. Use the command.` },
    };
  }
  const reader = new FileReader();
  await busy(new Promise(resolve => ((reader.onloadend = resolve), reader.readAsDataURL(file))));
  if (reader.error) return { error: { message: `${file.name} cannot be read. Choose a file, not a folder.` } };
  return { name: file.name, content: reader.result.split("base64,")[1] ?? "" };
}
