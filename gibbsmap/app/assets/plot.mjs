// Draw the server's figures, and find the place under the pointer.

import { drawLabels, isLabel } from "./labels.mjs";
import { drawLegend } from "./legend.mjs";
import { drawSketch, toPixel, withRange } from "./sketch.mjs";
import { describe } from "./traces.mjs";

const CONFIG = { displayModeBar: false, showTips: false, showAxisDragHandles: false, doubleClick: false };
const touch = matchMedia("(pointer: coarse)");

const sizes = new ResizeObserver(entries => {
  for (const { target } of entries) {
    const { clientWidth: width, clientHeight: height, layout } = target;
    if (layout && width && (layout.width !== width || layout.height !== height))
      Plotly.relayout(target, { width, height });
  }
});

/** About how many pixels the axes of a figure in this element will have, for the server to place its labels. */
export const roomIn = node => [
  Math.max(node.clientWidth - 80, 200),
  Math.max(node.clientHeight - (node.legend ? 56 : 96), 200),
];

/** Margins that hold the names under a triangle's lower corners. */
function aroundTriangle({ baxis, caxis }) {
  const [left, right] = [baxis, caxis].map(axis => axis.title.text.split("<br>"));
  const beside = lines => Math.min(Math.max(44, 22 + 3.8 * Math.max(...lines.map(line => line.length))), 100);
  return { t: 36, b: 32 + 16 * Math.max(left.length, right.length), l: beside(left), r: beside(right) };
}

/** plotly draws a triangle only if a trace lies in it. */
const frameOnly = data => (data[0]?.type === "scatterternary" ? [{ type: data[0].type, a: [1], b: [0], c: [0] }] : []);

/** A figure in three dimensions, which a drag turns. It stays turned when it is drawn again. */
function drawSurfaces(node, data, layout) {
  const look = { font: { ...layout.font, size: 11 }, margin: { l: 0, r: 0, t: 0, b: 0 }, showlegend: false, title: { text: "" } };
  Object.assign(node, { labels: [], whole: {} });
  return Plotly.react(node, data, { ...layout, ...look, uirevision: "surfaces" }, CONFIG);
}

/**
 * Draw a figure to fill its element. The user's zoom is kept for as long as `revision` stays the same.
 * plotly gets the data as `lean` returns them. In a `hurry` all is sketched, and plotly draws only
 * the frame, if more of that has changed than the range of y.
 */
export async function draw(node, { data, layout }, revision, lean = data => data, hurry = false) {
  drawLegend(node, data);
  sizes.observe(node);
  const size = { width: node.clientWidth || 400, height: node.clientHeight || 300 };
  if (layout.scene) return drawSurfaces(node, data, { ...layout, ...size });
  // On a touch screen a drag scrolls the page.
  const behaviour = { uirevision: revision, ...(touch.matches ? { dragmode: false } : {}) };
  const margin = layout.ternary ? aroundTriangle(layout.ternary) : { t: 10, l: 62, r: 18, b: 46 };
  for (const key in layout) if (key.startsWith("yaxis") && layout[key].type !== "log") layout[key].minexponent = 6;
  const look = { font: { ...layout.font, size: 12 }, margin, showlegend: false, hoverdistance: 6, title: { text: "" } };
  node.labels = layout.annotations.filter(isLabel);
  const annotations = layout.annotations.filter(note => !isLabel(note));
  // plotly's own double click would go back to the first figure that this element ever held.
  const axes = Object.keys(layout).filter(key => /^[xy]axis/.test(key));
  node.whole = Object.fromEntries(axes.map(key => [`${key}.range`, [...layout[key].range]]));
  const frame = { ...layout, ...look, ...size, ...behaviour, annotations };
  const [first, { yaxis }] = [!node.plotted, layout];
  const still = JSON.stringify({ ...frame, yaxis: yaxis?.type === "log" ? yaxis : { ...yaxis, range: null } });
  node.sketch = hurry && !first ? data : null;
  node.movedTo = null;
  if (node.sketch && still === node.plotted.still) {
    const [drawn, shown, wanted] = [node.plotted.range, node._fullLayout.yaxis?.range, yaxis?.range].map(String);
    if (shown === drawn && wanted !== drawn) node.movedTo = yaxis.range; // a user's zoom stays where it is
    return void node.emit("plotly_afterplot");
  }
  node.plotted = { still, range: yaxis?.range };
  await Plotly.react(node, node.sketch ? frameOnly(data) : lean(data), structuredClone(frame), CONFIG);
  if (!first) return;
  function finish() {
    const axes = node.movedTo ? withRange(node._fullLayout, node.movedTo) : node._fullLayout;
    drawSketch(node, node.sketch, axes);
    drawLabels(node, axes);
  }
  node.on("plotly_doubleclick", () => Plotly.relayout(node, structuredClone(node.whole)));
  node.on("plotly_afterplot", finish);
  finish();
}

/** The ends of the axes, as the options xlim and ylim. */
export function zoomOf(node) {
  const ends = axis => axis.range.map(end => axis.l2d(end));
  const { xaxis, yaxis, ternary } = node._fullLayout;
  return ternary ? {} : { xlim: ends(xaxis), ylim: ends(yaxis) };
}

/** The nearest x that the whole diagram has; a drag may have moved the frame beyond it. */
const acrossWhole = ({ whole }, x) => Math.min(Math.max(x, whole["xaxis.range"][0]), whole["xaxis.range"][1]);

/** The coordinates of the diagram at a pointer event, or null outside it. */
export function placeOf(node, { clientX, clientY }) {
  const { xaxis, yaxis, ternary } = node._fullLayout ?? {};
  const box = node.getBoundingClientRect();
  if (ternary) return inTriangle(ternary, clientX - box.left, clientY - box.top);
  if (!xaxis) return null;
  const [x, y] = [clientX - box.left - xaxis._offset, clientY - box.top - yaxis._offset];
  if (x < 0 || x > xaxis._length || y < 0 || y > yaxis._length) return null;
  const place = [within(xaxis, x), within(yaxis, y)];
  return place[0] === acrossWhole(node, place[0]) ? place : null;
}

/** The hover text of the curve or mark of `data` at a pointer event, if there is one. */
export function curveAt(node, data, { clientX, clientY }) {
  const box = node.getBoundingClientRect();
  return describe(data, toPixel(node._fullLayout), [clientX - box.left, clientY - box.top]);
}

/** The first two fractions at a pixel. plotly's b is at the left, its c at the right, and its a at the top. */
function inTriangle({ _subplot: { x0, y0, w, h }, aaxis, baxis, caxis }, x, y) {
  const top = 1 - (y - y0) / h;
  const right = (x - x0) / w - top / 2;
  const left = 1 - top - right;
  if (Math.min(top, right, left) < 0) return null;
  const size = 1 - aaxis.min - baxis.min - caxis.min;
  const parts = 10 ** Math.ceil(Math.log10(w / size));
  return [baxis.min + size * left, caxis.min + size * right].map(share => Math.floor(share * parts) / parts);
}

/** The roundest value within a pixel. */
function within(axis, pixel) {
  const decade = 10 ** Math.floor(Math.log10(Math.abs(axis.p2d(pixel + 1) - axis.p2d(pixel))));
  return Number((Math.round(axis.p2d(pixel) / decade) * decade).toPrecision(14));
}

/** The place that lies some hundredths of the frame to the right of another and above it. */
export function stepped(node, [x, y], right, up) {
  const { xaxis, yaxis, ternary } = node._fullLayout;
  if (ternary) {
    const next = [x - (right + up / 2) / 100, y + (right - up / 2) / 100].map(share => Number(share.toFixed(9)));
    return Math.min(...next, 1 + 1e-12 - next[0] - next[1]) < 0 ? [x, y] : next;
  }
  const move = (axis, value, share) =>
    share ? within(axis, Math.min(Math.max(axis.d2p(value) + (share * axis._length) / 100, 0), axis._length)) : value;
  return [acrossWhole(node, move(xaxis, x, right)), move(yaxis, y, -up)];
}
