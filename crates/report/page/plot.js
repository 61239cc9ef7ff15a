// One plot: lines with axes, a legend that hides them, and the values under the pointer.

const LINE_COLOURS = { x: "#2563b8", y: "#e08a1e", z: "#12917b" };
const PLOT_HEIGHT = 214;

/** A range around the values; one that is flat to the stored digits is opened up. */
function span(values, padding) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) [low, high] = [Math.min(low, value), Math.max(high, value)];
  if (low > high) return [0, 1];
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (size < 1e-290) return [-1, 1];
  const pad = high - low > 1e-7 * size ? padding * (high - low) : 0.1 * size;
  return [low - pad, high + pad];
}

function linePath(points, x, y) {
  // A point between two gaps has no length, and shows as the line's round cap.
  const step = ([a, b], index) => {
    if (b === null) return "";
    const place = `${x(a).toFixed(1)} ${y(b).toFixed(1)}`;
    return index > 0 && points[index - 1][1] !== null ? `L${place}` : `M${place}h0`;
  };
  return points.map(step).join("");
}

function drawPlot(lines, abscissa, width) {
  const all = lines.flatMap((line) => line.points);
  const values = all.map((point) => point[1]).filter((value) => value !== null);
  const [x0, x1] = span(all.map((point) => point[0]), 0);
  const [y0, y1] = span(values, 0.06);
  const yTicks = values.length ? ticks(y0, y1, 6) : [];
  const left = 12 + 6.8 * Math.max(4, ...yTicks.map(([, label]) => label.length));
  const [right, top, bottom] = [width - 14, 6, PLOT_HEIGHT - 38];
  const x = (value) => left + ((value - x0) / (x1 - x0)) * (right - left);
  const y = (value) => bottom - ((value - y0) / (y1 - y0)) * (bottom - top);
  const text = (x, y, anchor, label) => svg("text", { x, y, "text-anchor": anchor }, label);
  const rule = (d, kind) => svg("path", { d, class: kind });
  const cursor = rule("", "cursor");
  const figure = svg("svg", { width, height: PLOT_HEIGHT },
    yTicks.flatMap(([value, label]) => [
      rule(`M${left} ${y(value)}H${right}`, value === 0 ? "axis" : "grid"),
      text(left - 7, y(value) + 4, "end", label),
    ]),
    ticks(x0, x1, Math.max(3, Math.floor((right - left) / 52))).flatMap(([value, label]) => [
      rule(`M${x(value)} ${bottom}v4`, "axis"),
      text(x(value), bottom + 17, "middle", label),
    ]),
    rule(`M${left} ${bottom}H${right}`, "axis"),
    text((left + right) / 2, PLOT_HEIGHT - 4, "middle", abscissa),
    !values.length && text((left + right) / 2, bottom / 2, "middle", "no values"),
    lines.map(({ points, colour }) =>
      svg("path", {
        d: linePath(points, x, y), class: "line", stroke: colour,
        style: points.length === 1 ? "stroke-width:9" : "",
      })),
    cursor);
  const nearest = (points, pixel) =>
    points.reduce((a, b) => (Math.abs(x(b[0]) - pixel) < Math.abs(x(a[0]) - pixel) ? b : a));
  const tip = html("div.tip", { hidden: "" });
  const point = (event) => {
    if (!lines.length) return;
    const pixel = event.clientX - figure.getBoundingClientRect().left;
    const found = lines.map((line) => nearest(line.points, pixel));
    cursor.setAttribute("d", `M${x(found[0][0])} ${top}V${bottom}`);
    const row = (name, value) => html("div", {}, `${name} `, html("b", {}, number(value, 6)));
    const rows = lines.map((line, index) => row(line.column, found[index][1]));
    tip.replaceChildren(row(abscissa, found[0][0]), ...rows);
    tip.style.inset = pixel > width / 2 ? `0 auto auto ${left + 4}px` : "0 14px auto auto";
    tip.hidden = false;
  };
  const pointerleave = () => {
    tip.hidden = true;
    cursor.setAttribute("d", "");
  };
  return [fill(figure, { pointermove: point, pointerdown: point, pointerleave }, []), tip];
}

function plotCard({ title, unit, lines }, abscissa) {
  const area = html("div.plot", { role: "img", "aria-label": `${title} against ${abscissa}` });
  const hidden = new Set();
  const draw = () => {
    const shown = lines.filter((line) => !hidden.has(line));
    if (area.clientWidth) area.replaceChildren(...drawPlot(shown, abscissa, area.clientWidth));
  };
  for (const line of lines) line.colour = LINE_COLOURS[line.shade ?? line.axis] ?? "#3b5278";
  const legend = lines.filter((line) => line.axis).map((line) => {
    const click = (event) => {
      if (!hidden.delete(line)) hidden.add(line);
      event.currentTarget.setAttribute("aria-pressed", !hidden.has(line));
      draw();
    };
    const attributes = { "aria-pressed": true, title: `Show or hide ${line.column}`, click };
    return html("button", attributes, html("i", { style: `background:${line.colour}` }), line.axis);
  });
  new ResizeObserver(draw).observe(area);
  const heading = html("h3", {}, title, unit && html("span.unit", {}, ` (${unit})`));
  return html("div.card", {}, html("div.head", {}, heading, html("div.legend", {}, legend)), area);
}
