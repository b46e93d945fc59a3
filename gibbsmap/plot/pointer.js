// For a saved page: name the field under the pointer, and draw its tie-line, read off the field's outline.
function followPointer(plot) {
  const fields = plot.data.filter((trace) => trace.meta && trace.meta.phases);
  if (!fields.length) return;
  Plotly.restyle(plot, { hoverinfo: "skip" }, fields.map((field) => plot.data.indexOf(field)));
  const [box, tie] = ["readout", "tie"].map((id) => document.getElementById(id));
  let onCurve = false;
  plot.on("plotly_hover", () => { onCurve = box.hidden = tie.hidden = true; });
  plot.on("plotly_unhover", () => { onCurve = false; });
  const figures = (value, range) => {
    const digits = 4 + Math.max(0, Math.round(Math.log10(Math.abs(value / (range[1] - range[0])) || 1)));
    return Number(value.toPrecision(Math.min(digits, 15)));
  };

  // The two ends of the field's stretch around x at this level, if x lies in the field.
  function stretch(field, x, y) {
    const crossings = [];
    field.y.forEach((here, i) => {
      const j = (i + 1) % field.y.length;
      if (here > y !== field.y[j] > y) {
        crossings.push(field.x[i] + ((y - here) / (field.y[j] - here)) * (field.x[j] - field.x[i]));
      }
    });
    const left = crossings.filter((end) => end <= x);
    return left.length % 2 ? [Math.max(...left), Math.min(...crossings.filter((end) => end > x))] : null;
  }

  document.addEventListener("pointermove", (event) => {
    box.hidden = tie.hidden = true;
    const { xaxis, yaxis } = plot._fullLayout;
    const frame = plot.querySelector(".nsewdrag").getBoundingClientRect();
    const [across, down] = [event.clientX - frame.left, event.clientY - frame.top];
    if (onCurve || event.buttons || across < 0 || across > frame.width || down < 0 || down > frame.height) return;
    const [x, y] = [xaxis.p2d(across), yaxis.p2d(down)];
    const field = fields.find((one) => stretch(one, x, y));
    if (!field) return;
    const { label, phases, titles } = field.meta;
    const level = figures(y, yaxis.type === "log" ? [0, y] : yaxis.range);
    const lines = [label, `${titles[1]}: ${level}`, `${titles[0]}: ${figures(x, xaxis.range)}`];
    if (phases.length === 2) {
      const ends = stretch(field, x, y);
      const share = (x - ends[0]) / (ends[1] - ends[0]);
      ends.forEach((end, i) => {
        lines.push(`${Math.round(100 * (i ? share : 1 - share))}% ${phases[i]} at ${Number(end.toPrecision(3))}`);
      });
      const [from, to] = ends.map((end) => frame.left + Math.min(Math.max(xaxis.d2p(end), 0), frame.width));
      Object.assign(tie.style, { left: `${from}px`, width: `${to - from}px`, top: `${event.clientY - 1}px` });
      tie.hidden = false;
    }
    box.textContent = lines.join("\n");
    box.hidden = false;
    box.style.left = `${Math.min(event.clientX + 14, innerWidth - box.offsetWidth - 4)}px`;
    box.style.top = `${Math.min(event.clientY + 14, innerHeight - box.offsetHeight - 4)}px`;
  });
}
