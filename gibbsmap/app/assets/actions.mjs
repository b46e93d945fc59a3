// The header: undo, and the downloads.

import { button, byId, el, fill, helpLink } from "./dom.mjs";
import { zoom } from "./diagram.mjs";
import { ask, emit, known, on, state, undo, undoable } from "./state.mjs";

const DOWNLOADS = {
  Figure: {
    png: "PNG picture",
    "png feed": "PNG with the feed",
    svg: "SVG drawing",
    pdf: "PDF",
    eps: "EPS",
    tiff: "TIFF",
    html: "Interactive page (HTML)",
    "html surfaces": "P–T–x surfaces (HTML)",
  },
  Numbers: { csv: "Table (CSV)", xlsx: "Table (Excel)", json: "Whole diagram (JSON)" },
  System: { toml: "System file (TOML)" },
};

/** Save what is shown, which is the last good diagram. */
export async function download(format, picture) {
  if (!known.good) return;
  const reply = await ask("download", { ...known.good, format, picture, zoom: zoom() });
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
    Object.entries(formats).map(([format, text]) => button(text, () => (close(), download(...format.split(" "))))),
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
  for (const name of ["pointerdown", "focusin"])
    addEventListener(name, e => menu.contains(e.target) || (menu.open = false));

  const back = button("Undo", () => undoable.length && undo(), {
    title: "Take back the last opening, fit, reset or removal",
  });
  const surfaces = groups[0][1].at(-1);
  on("drawn", () => (surfaces.hidden = !known.drawing.pictures.more.some(([name]) => name === "surfaces")));
  const update = () => back.setAttribute("aria-disabled", !undoable.length);
  on("opened", update);
  on("changed", update);
  fill(byId("actions"), helpLink("Help", "workbench"), back, menu);
}
