// Charts in SVG, drawn at the width of their container and again when that changes.

const drawings = new WeakMap();
const resizes = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    const { width, draw } = drawings.get(target);
    if (target.clientWidth !== width) requestAnimationFrame(() => responsive(target, draw));
  }
});

function responsive(container, draw) {
  const width = container.clientWidth;
  drawings.set(container, { width, draw });
  container.classList.add("chart");
  container.replaceChildren(...draw(width || 300));
  resizes.observe(container);
}

function dot(cx, cy, color, ring) {
  const look = ring
    ? { r: 4.6, fill: "none", stroke: color, "stroke-width": 1.8, class: "suspect" }
    : { r: 2.8, fill: color };
  return svg("circle", { cx, cy, ...look });
}

function legend(items) {
  const key = ({ color, dash, opacity, block, dots, ring }) => {
    if (block) return svg("rect", { width: 22, height: 11, fill: color, opacity });
    if (dots === "only") return dot(11, 5.5, color, ring);
    return svg("path", {
      d: "M0 6H22",
      stroke: color,
      "stroke-width": 2,
      "stroke-dasharray": dash,
    });
  };
  const entry = (item) =>
    html("span", {}, svg("svg", { width: 22, height: 11 }, key(item)), item.name);
  return html("div", { class: "legend" }, items.map(entry));
}

/** A box that shows `describe(x, y)` while the pointer is over `surface`. */
function tooltip(surface, describe, pick) {
  const tip = html("div", { class: "tip", hidden: "" });
  const position = (event) => {
    const box = surface.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  const show = (event) => {
    const [x, y] = position(event);
    const onLeft = x > surface.clientWidth / 2;
    tip.textContent = describe(x, y);
    tip.hidden = !tip.textContent;
    tip.style.left = onLeft ? "" : `${x + 14}px`;
    tip.style.right = onLeft ? `${surface.clientWidth - x + 14}px` : "";
  };
  fill(surface, { onpointermove: show, onpointerdown: show }, []);
  surface.addEventListener(
    "pointerleave",
    (event) => (tip.hidden ||= event.pointerType === "mouse"),
  );
  if (pick) surface.addEventListener("click", (event) => pick(...position(event)));
  return tip;
}

function extent(values) {
  const finite = values.filter(known);
  if (!finite.length) return [0, 1];
  return [finite.reduce((a, b) => Math.min(a, b)), finite.reduce((a, b) => Math.max(a, b))];
}

function roundTicks(low, high, count) {
  const rough = (high - low || Math.abs(high) || 1) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const first = Math.floor(low / step + 1e-9);
  const steps = Math.max(Math.ceil(high / step - 1e-9) - first, 1);
  return range(steps + 1).map((index) => Number(((first + index) * step).toPrecision(12)));
}

function dateTicks(low, high, count) {
  const label = (day, parts) =>
    new Date(day * DAY_MS).toLocaleDateString("en-US", {
      month: "short",
      timeZone: "UTC",
      ...parts,
    });
  const days = range(high - low + 1).map((offset) => low + offset);
  const months = days.filter((day) => new Date(day * DAY_MS).getUTCDate() === 1);
  const [ticks, parts] =
    months.length > 2
      ? [months, { year: "numeric" }]
      : [days.filter((day) => (day - low) % 7 === 0), { day: "numeric" }];
  const every = Math.ceil(ticks.length / count);
  return ticks.filter((_, index) => index % every === 0).map((day) => [day, label(day, parts)]);
}

/** The distance at which lines break: between seasons, but not where a few of `days` are missing. */
function seasonGap(days) {
  const steps = days
    .slice(1)
    .map((day, index) => day - days[index])
    .sort((a, b) => a - b);
  return 3 * (steps[Math.floor(steps.length / 2)] ?? Infinity);
}

/** Runs of consecutive points that have a value, and are no further apart than `gap`. */
function runs(points, gap) {
  const found = [];
  points.forEach((point, index) => {
    if (!known(point[1])) return;
    const before = points[index - 1];
    if (!before || !known(before[1]) || point[0] - before[0] > gap) found.push([]);
    found.at(-1).push(point);
  });
  return found;
}

function bandMarks({ points, color, opacity, gap = Infinity, bar = 10 }, x, y) {
  return runs(points, gap).map((run) => {
    const spread = run.length > 1 ? [0] : [-bar / 2, bar / 2];
    const edge = (side) => run.flatMap((p) => spread.map((by) => `${x(p[0]) + by},${y(p[side])}`));
    return svg("polygon", {
      points: [...edge(1), ...edge(2).reverse()].join(" "),
      fill: color,
      opacity,
    });
  });
}

function lineMarks({ points, color, dash, dots, ring, width = 2, gap = Infinity }, x, y) {
  return runs(points, gap).flatMap((run) => {
    const line = svg("polyline", {
      points: run.map((p) => `${x(p[0])},${y(p[1])}`).join(" "),
      fill: "none",
      stroke: color,
      "stroke-width": width,
      "stroke-dasharray": dash,
      "stroke-linejoin": "round",
    });
    const marked = dots || run.length === 1 ? run : [];
    const circles = marked.map((p) => dot(x(p[0]), y(p[1]), color, ring));
    return dots === "only" ? circles : [line, ...circles];
  });
}

function readout(series, at, formatX, formatY) {
  const lines = series.flatMap(({ name, points }) => {
    const point = points.find((p) => p[0] === at && known(p[1]));
    return name && point ? [`${name}: ${point.slice(1).map(formatY).join(" to ")}`] : [];
  });
  return [formatX(at), ...lines].join("\n");
}

/**
 * `lines` have points [x, y] and `bands` [x, low, high]; one without a name stays out of the key.
 * x is a day since 1970 unless `formatX` is given. `marker` is an x and `level` a y to rule.
 */
function lineChart(container, options) {
  const {
    title,
    bands = [],
    formatX,
    formatY = number,
    height = 260,
    marker,
    level,
    pick,
  } = options;
  const lines = options.lines.filter((line) => line.points.some((point) => known(point[1])));
  const series = [...lines, ...bands];
  const points = series.flatMap((each) => each.points);
  const xs = [...new Set(points.map((point) => point[0]))];
  const [left, right] = extent(xs);
  const floor = options.fromZero === false ? [] : [0];
  const yTicks = roundTicks(
    ...extent([...floor, level, ...points.flatMap((p) => p.slice(1))]),
    height / 45,
  );
  const margin = options.margin ?? 12 + 7 * Math.max(...yTicks.map((tick) => formatY(tick).length));
  const y = (value) => 8 + ((yTicks.at(-1) - value) / (yTicks.at(-1) - yTicks[0])) * (height - 32);

  responsive(container, (width) => {
    const x = (at) =>
      margin + 6 + (right > left ? (at - left) / (right - left) : 0.5) * (width - margin - 20);
    const rule = (d, stroke, dash) => svg("path", { d, stroke, "stroke-dasharray": dash });
    const xTicks = formatX
      ? roundTicks(left, right, width / 80)
          .filter((at) => at >= left && at <= right)
          .map((at) => [at, formatX(at)])
      : dateTicks(left, right, Math.floor((width - margin) / 80));
    const cursor = rule("", COLOR.grey);
    const plot = svg(
      "svg",
      { height, role: "img", "aria-label": title },
      yTicks.flatMap((tick) => [
        rule(`M${margin} ${y(tick)}H${width}`, tick === 0 ? "#b8c1cc" : "#edf0f3"),
        svg("text", { x: margin - 6, y: y(tick) + 4, "text-anchor": "end" }, formatY(tick)),
      ]),
      xTicks.flatMap(([at, label]) => [
        rule(`M${x(at)} ${height - 24}v4`, "#b8c1cc"),
        svg(
          "text",
          {
            x: Math.min(x(at), width - 4.2 * label.length),
            y: height - 6,
            "text-anchor": "middle",
          },
          label,
        ),
      ]),
      bands.flatMap((band) => bandMarks(band, x, y)),
      known(marker) ? rule(`M${x(marker)} 4V${height - 24}`, COLOR.grey, "3 3") : [],
      known(level) ? rule(`M${margin} ${y(level)}H${width}`, COLOR.ink, "3 3") : [],
      lines.flatMap((line) => lineMarks(line, x, y)),
      cursor,
    );
    const nearest = (pixel) =>
      xs.reduce((a, b) => (Math.abs(x(b) - pixel) < Math.abs(x(a) - pixel) ? b : a), left);
    const describe = (pixel) => {
      cursor.setAttribute("d", `M${x(nearest(pixel))} 4V${height - 24}`);
      return readout(series, nearest(pixel), formatX ?? dateText, formatY);
    };
    plot.addEventListener("pointerleave", () => cursor.setAttribute("d", ""));
    const keys = [...lines, ...bands.map((band) => ({ ...band, block: true }))].filter(
      (each) => each.name,
    );
    const tip = tooltip(plot, describe, pick && ((pixel) => pick(nearest(pixel))));
    return options.key === false ? [plot, tip] : [plot, tip, legend(keys)];
  });
}

function barRows(container, rows, marks, key = []) {
  const cells = rows.flatMap((row) => [
    html("span", {}, row.label),
    svg("svg", { height: 18 }, marks(row)),
    html("span", { class: "value" }, row.text),
  ]);
  container.replaceChildren(html("div", { class: "bars" }, cells), legend(key));
}

/** Rows of { label, values, text }, with one value for each of `parts`: { name, color }. */
function stackedBars(container, rows, parts) {
  const longest = extent(rows.map((row) => sum(row.values)))[1] || 1;
  const length = (value) => `${(100 * (value || 0)) / longest}%`;
  const marks = ({ values }) =>
    values.map((value, part) =>
      svg(
        "rect",
        {
          x: length(sum(values.slice(0, part))),
          width: length(value),
          height: 18,
          fill: parts[part].color,
        },
        svg("title", {}, `${parts[part].name}: ${number(value)}`),
      ),
    );
  barRows(
    container,
    rows,
    marks,
    parts.length > 1 ? parts.map((part) => ({ ...part, block: true })) : [],
  );
}

/** A function that draws a ratio and its interval about a rule at 1, on a log scale fit to `values`. */
function ratioMarks(values) {
  const [low, high] = extent([0.9, 1.1, ...values.filter((value) => value > 0)].map(Math.log));
  const x = (value) =>
    `${4 + (92 * (Math.min(Math.max(Math.log(value), low), high) - low)) / (high - low)}%`;
  return (row) => {
    const color = (row.higherIsBetter ? row.value >= 1 : row.value <= 1) ? COLOR.blue : COLOR.red;
    const span = (from, to, stroke, width) =>
      svg("line", { x1: x(from), x2: x(to), y1: 9, y2: 9, stroke, "stroke-width": width });
    return [
      svg("line", { x1: x(1), x2: x(1), y1: 0, y2: 18, stroke: COLOR.grey }),
      known(row.value) ? span(1, row.value, COLOR.pale, 6) : [],
      known(row.low) ? span(row.low, row.high, color, 2) : [],
      known(row.value) ? svg("circle", { cx: x(row.value), cy: 9, r: 4, fill: color }) : [],
    ].flat();
  };
}

/** Rows of { label, value, low, high }. */
function ratioChart(container, rows) {
  const marks = ratioMarks(rows.flatMap((row) => [row.value, row.low, row.high]));
  barRows(
    container,
    rows.map((row) => ({ ...row, text: withInterval(row.value, row.low, row.high) })),
    marks,
  );
}
