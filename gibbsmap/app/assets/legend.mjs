// A figure's legend, as text that wraps. plotly sets its own in columns as wide as the longest entry, which leaves a
// narrow panel no room for the figure.

import { el, fill, svg, unescaped } from "./dom.mjs";

/** A regular polygon whose first corner lies so many quarter turns clockwise from the top. */
function polygon(corners, quarters = 0) {
  const angles = Array.from({ length: corners }, (_, i) => 2 * Math.PI * (i / corners + quarters / 4));
  return `M${angles.map(angle => [5 * Math.sin(angle), -5 * Math.cos(angle)]).join("L")}z`;
}

const MARKERS = {
  circle: "M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0",
  square: "M-4-4h8v8h-8z",
  diamond: "M0-5.5l5.5 5.5-5.5 5.5-5.5-5.5z",
  "diamond-tall": "M0-6.3l3.2 6.3-3.2 6.3-3.2-6.3z",
  "triangle-up": polygon(3),
  "triangle-right": polygon(3, 1),
  "triangle-down": polygon(3, 2),
  "triangle-left": polygon(3, 3),
  pentagon: polygon(5),
  hexagon: polygon(6),
  star: "M0-6l1.4 4.1h4.3l-3.5 2.6 1.3 4.2-3.5-2.6-3.5 2.6 1.3-4.2-3.5-2.6h4.3z",
  cross: "M-1.5-5h3v3.5h3.5v3h-3.5v3.5h-3v-3.5h-3.5v-3h3.5z",
  x: "M0-2.2l2.6-2.6 2.2 2.2-2.6 2.6 2.6 2.6-2.2 2.2-2.6-2.6-2.6 2.6-2.2-2.2 2.6-2.6-2.6-2.6 2.2-2.2z",
};

/** The attributes of a path that looks like plotly's marker, or its line. */
export const symbol = ({ symbol, color, line }) => ({
  d: MARKERS[symbol],
  fill: color,
  stroke: line.color,
  "stroke-width": line.width,
});
export const stroke = ({ color, width, dash }) => ({
  stroke: color,
  "stroke-width": width,
  "stroke-dasharray": { solid: "none", dash: "6,4" }[dash] ?? dash,
});

function entry({ name, line, marker, color }) {
  const sheet = { color, width: 10, dash: "solid" };
  const look = marker ? symbol(marker) : { d: "M-12 0h24", ...stroke(line ?? sheet), opacity: line ? 1 : 0.6 };
  const width = marker ? 14 : 24;
  return el(
    "li",
    {},
    svg("svg", { width, height: 14, viewBox: `${-width / 2} -7 ${width} 14` }, svg("path", look)),
    unescaped(name),
  );
}

/** Fill the list that follows a figure's element. */
export function drawLegend(node, data) {
  const entries = data.filter(trace => trace.showlegend).map(({ name, line, marker, color }) => ({ name, line, marker, color }));
  if (!node.legend) node.after((node.legend = el("ul.legend", { "aria-label": "Legend" })));
  if (JSON.stringify(entries) !== node.legend.shows) fill(node.legend, entries.map(entry));
  node.legend.shows = JSON.stringify(entries);
}
