// The header: undo, and the downloads.

import { button, byId, el, fill } from "./dom.mjs";
import { ask, emit, known, on, state, undo, undoable } from "./state.mjs";

const DOWNLOADS = {
  Figure: { png: "PNG picture", svg: "SVG drawing", pdf: "PDF", html: "Interactive page (HTML)" },
  Numbers: { csv: "Table (CSV)", json: "Whole diagram (JSON)" },
  System: { toml: "System file (TOML)" },
};

/** The names of the rows that are no longer as they were opened. */
function changedNames(draft) {
  const rows = ({ phases, where }) => [...phases, ...where].filter(row => row.name);
  const before = new Set(rows(state.original).map(row => JSON.stringify(row)));
  const kept = new Set(rows(draft).map(row => row.name));
  return [
    ...rows(draft).filter(row => !before.has(JSON.stringify(row))).map(row => row.name),
    ...rows(state.original).filter(row => !kept.has(row.name)).map(row => `${row.name} removed`),
    ...(String(draft.components) === String(state.original.components) ? [] : ["the components"]),
  ];
}

/** Save what is shown, which is the last good diagram. */
export async function download(format, picture) {
  if (!known.good) return;
  const changed = known.good.draft.sources.length ? changedNames(known.good.draft) : [];
  const reply = await ask("download", { ...known.good, format, picture, changed });
  if (reply.error) return emit("refused", reply.error);
  const bytes = Uint8Array.from(atob(reply.content), letter => letter.charCodeAt(0));
  const link = el("a", { href: URL.createObjectURL(new Blob([bytes])), download: reply.name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

export function build() {
  const opener = el("summary.primary", {}, "Download");
  const close = () => ((menu.open = false), opener.focus());
  const groups = Object.entries(DOWNLOADS).map(([title, formats]) => [
    el("h2", {}, title),
    Object.entries(formats).map(([format, text]) => button(text, () => (close(), download(format)))),
  ]);
  const menu = el("details.menu", {}, opener, el("div", {}, groups));
  menu.addEventListener("keydown", event => {
    if (event.key === "Escape") close();
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    menu.open = true;
    const items = [...menu.querySelectorAll("button")];
    items.at((items.indexOf(document.activeElement) + step) % items.length).focus();
  });
  for (const name of ["pointerdown", "focusin"]) addEventListener(name, e => menu.contains(e.target) || (menu.open = false));

  const back = button("Undo", () => undoable.length && undo(), { title: "Take back the last opening, fit, reset or removal" });
  const update = () => back.setAttribute("aria-disabled", !undoable.length);
  on("opened", update);
  on("changed", update);
  fill(byId("actions"), back, menu);
}
