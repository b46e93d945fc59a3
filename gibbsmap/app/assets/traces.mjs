// The diagram's traces. plotly takes a millisecond for each, and as long again for its hover text; so it is given as
// few as will look the same, and the page itself finds the curve under the pointer.

import { tidy, unescaped } from "./dom.mjs";

const NEAR = 7; // pixels
export const coordinates = trace => (trace.type === "scatterternary" ? ["a", "b", "c"] : ["x", "y"]);

/** Traces that look the same, joined with gaps; and all marks as one. Filled areas may nest, so they keep their order. */
export function joined(data) {
  const groups = new Map();
  data.forEach((trace, i) => {
    const key =
      trace.mode === "markers" ? "marks" : trace.mode === "lines" && !trace.fill ? JSON.stringify(trace.line) : i;
    groups.set(key, [...(groups.get(key) ?? []), trace]);
  });
  return [...groups.values()].map(traces => {
    const { customdata, hovertemplate, hoveron, ...first } = traces[0];
    const [keys, gap] = [coordinates(first), first.marker || traces.length === 1 ? [] : [null]];
    for (const key of keys) first[key] = traces.flatMap(trace => [...trace[key], ...gap]);
    if (first.marker) {
      const each = pick => traces.flatMap(trace => trace[keys[0]].map(() => pick(trace.marker)));
      const line = { color: each(it => it.line.color), width: first.marker.line.width };
      first.marker = {
        symbol: each(it => it.symbol),
        size: each(it => it.size),
        color: each(it => it.color),
        opacity: 1,
        line,
      };
    }
    return { ...first, hoverinfo: "skip" };
  });
}

/** The lines of hover text for the mark, or else the solved point of a curve, that lies by a pixel. */
export function describe(data, toPixel, [x, y]) {
  let best = { distance: NEAR };
  for (const trace of data.filter(it => it.hovertemplate)) {
    const columns = coordinates(trace).map(key => trace[key]);
    columns[0].forEach((value, i) => {
      if (value === null) return;
      const [across, down] = toPixel(...columns.map(column => column[i]));
      const distance = Math.hypot(across - x, down - y) - (trace.marker ? NEAR / 2 : 0);
      if (distance < best.distance) best = { distance, trace, i };
    });
  }
  const { trace, i } = best;
  const number = (_, key, column, digits) => {
    const value = column ? trace[key][i][column] : trace[key][i];
    return value === null ? "none" : tidy(value, Number(digits)).replace("-", "−");
  };
  const template = trace?.hovertemplate
    .replace(/<\/?(b|extra)>/g, "")
    .replace(/%\{(\w+)(?:\[(\d+)\])?:\.(\d+)~g\}/g, number);
  return template && unescaped(template).split("\n");
}
