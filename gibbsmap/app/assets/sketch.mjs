// A diagram's fields, curves and marks while a slider moves. They look as plotly's do, and take a tenth of its time.

import { svg, tidy, unescaped } from "./dom.mjs";
import { stroke, symbol } from "./legend.mjs";
import { coordinates } from "./traces.mjs";

/** The function from a point's coordinates to its pixel in a figure with this layout. */
export function toPixel({ xaxis, yaxis, ternary }) {
  if (!ternary) return (x, y) => [xaxis._offset + xaxis.c2p(x), yaxis._offset + yaxis.c2p(y)];
  const { aaxis, baxis, caxis, _subplot: triangle } = ternary;
  const size = 1 - aaxis.min - baxis.min - caxis.min;
  return (a, b, c) => {
    const [top, right] = [(a - aaxis.min) / size, (c - caxis.min) / size];
    return [triangle.x0 + triangle.w * (right + top / 2), triangle.y0 + triangle.h * (1 - top)];
  };
}

/** plotly's layout as it would be with another range of its linear y axis. */
export function withRange(layout, [low, high]) {
  const { _offset, _length } = layout.yaxis;
  const pixel = value => (_length * (high - value)) / (high - low);
  return { ...layout, yaxis: { _offset, _length, c2p: pixel, l2p: pixel, moved: [low, high] } };
}

function ticks({ moved: [low, high], _length, c2p }, width, { family, size, color }) {
  const rough = (high - low) / Math.min(Math.max(_length / 40, 4), 9);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find(factor => factor * decade >= rough);
  const first = Math.ceil(low / step - 1e-9);
  const values = Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step);
  const look = { "text-anchor": "end", "font-family": family, "font-size": size, fill: color };
  return values.map(value => [
    svg("path", { d: `M0 ${c2p(value)}h5M${width} ${c2p(value)}h-5`, stroke: color }),
    svg("text", { x: -7, y: c2p(value) + 0.35 * size, ...look }, tidy(value).replace("-", "−")),
  ]);
}

/** A path through pixels, which a false one breaks. Those that no eye could tell from the last are left out. */
function path(pixels) {
  let [d, last] = ["", null];
  pixels.forEach((at, i) => {
    if (at && last && pixels[i + 1] && Math.abs(at[0] - last[0]) + Math.abs(at[1] - last[1]) < 0.5) return;
    if (at) d += `${last ? "L" : "M"}${Math.round(10 * at[0]) / 10} ${Math.round(10 * at[1]) / 10}`;
    last = at;
  });
  return d;
}

/** Draw `traces` in place of plotly's own; with none, give those back. */
export function drawSketch(node, traces, layout) {
  const { xaxis, yaxis, ternary, font } = layout;
  node.querySelector(".sketch")?.remove();
  node.classList.toggle("sketched", Boolean(traces));
  node.classList.toggle("moved", Boolean(yaxis?.moved));
  if (!traces) return;
  const { x0: x, y0: y, w: width, h: height } = ternary?._subplot ?? {
    x0: xaxis._offset,
    y0: yaxis._offset,
    w: xaxis._length,
    h: yaxis._length,
  };
  const place = toPixel(layout);
  function pixels(trace) {
    const [a, b, c] = coordinates(trace).map(key => trace[key]);
    return a.map((value, i) => value !== null && b[i] !== null && place(value, b[i], c?.[i]));
  }
  const curve = trace =>
    svg("path", { d: path(pixels(trace)), ...(trace.fill ? { fill: trace.fillcolor } : { fill: "none", ...stroke(trace.line) }) });
  const inside = at => at && at[0] > x - 1 && at[0] < x + width + 1 && at[1] > y - 1 && at[1] < y + height + 1;
  const mark = ({ marker }, at) => svg("path", { ...symbol(marker), transform: `translate(${at}) scale(${marker.size / 9})` });
  function words({ text, textfont: { size, color } }, at) {
    const lines = unescaped(text[0]).split("\n");
    const line = (it, i) => svg("tspan", { x: at[0], y: at[1] + (1.3 * (i - (lines.length - 1) / 2) + 0.25) * size }, it);
    return svg("text", { "text-anchor": "middle", "font-family": font.family, "font-size": size, fill: color }, lines.map(line));
  }
  const each = (mode, make) =>
    traces.filter(trace => trace.mode === mode).map(trace => pixels(trace).filter(inside).map(at => make(trace, at)));
  const style = ternary ? "clip-path: polygon(50% 0, 100% 100%, 0 100%) view-box" : "";
  const curves = svg("g", { transform: `translate(${-x} ${-y})` }, traces.filter(trace => trace.mode === "lines").map(curve));
  const sketch = svg(
    "g",
    { class: "sketch" },
    svg("svg", { x, y, width, height }, svg("g", { style }, curves)),
    each("markers", mark),
    each("text", words),
    yaxis?.moved && svg("g", { transform: `translate(${x} ${y})` }, ticks(yaxis, width, font)),
  );
  node.querySelector(ternary ? ".ternarylayer .grids" : ".cartesianlayer .gridlayer").after(sketch);
}
