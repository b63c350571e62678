// The leaderboard: every figure is computed beforehand, and the controls choose a view of them.

const VIEWS = DATA.views.map(([period, by, value], index) => ({ period, by, value, index }));
const distinct = (values) => [...new Set(values)];
const BREAKDOWNS = distinct(VIEWS.map((view) => view.by));
const PERIODS = distinct(VIEWS.map((view) => view.period));
const KINDS = distinct(DATA.entries.map((entry) => entry.kind));

const COMPARISONS = [
  {
    key: "skill",
    name: "All models",
    heading: "Relative skill",
    sentence: "Relative skill is the geometric mean of a model's ratios to all models.",
  },
  {
    key: "scaled_skill",
    name: "All, scaled to the baseline",
    heading: "Scaled relative skill",
    sentence: "Each model's relative skill is divided by the baseline's.",
  },
  ...Object.entries(DATA.references).map(([role, entry]) => ({
    key: `vs_${role}`,
    name: DATA.entries[entry].name,
    heading: `Ratio to the ${role}`,
    sentence: `Each ratio is a model's mean score over that of ${DATA.entries[entry].name}, on the forecasts that both made.`,
  })),
].filter(({ key }) => DATA.columns.includes(`mae_${key}`));

const SCORE_SETS = Object.entries({
  Summary: ["wis", "mae", "rmse", "coverage_95", "median_rank"],
  "Point forecasts": ["mae", "rmse", "smape"],
  "WIS and log probability": ["wis", "dispersion", "overprediction", "underprediction", "log_score"],
  Calibration: ["coverage_50", "coverage_80", "coverage_90", "coverage_95", "bias"],
}).filter(([, metrics]) => metrics.some((metric) => DATA.columns.includes(metric)));

const chosen = (id, options) => options[byId(id).value];
const score = () => chosen("score", DATA.scores);
const charted = new Map();

/** A view's figures, one object per entry. */
async function loadRows(view) {
  const figure = await unpackRow(chosen("scale", DATA.figures), view.index);
  return DATA.entries.map((entry, index) => ({
    ...entry,
    index,
    ...Object.fromEntries(DATA.columns.map((column, at) => [column, figure(index, at)])),
  }));
}

/** The rows of the chosen kind in order, numbered among themselves. */
function ranked(rows) {
  const kind = chosen("kind", [undefined, ...KINDS]);
  const shown = rows.filter((row) => row.count > 0 && (!kind || row.kind === kind));
  const [rank, skill] = ["rank", "skill"].map((column) => (row) => row[`${score()}_${column}`]);
  const last = (value) => (known(value) ? value : Number.MAX_VALUE);
  return shown
    .map((row) => ({
      ...row,
      rank: known(rank(row)) ? 1 + shown.filter((other) => rank(other) < rank(row)).length : NaN,
      median_rank: row[`${score()}_median_rank`],
    }))
    .sort((a, b) => last(a.rank) - last(b.rank) || last(skill(a)) - last(skill(b)));
}

function viewsOnOffer() {
  const views = VIEWS.filter((view) => view.by === chosen("by", BREAKDOWNS));
  const inPeriod = views.filter((view) => view.period === chosen("period", PERIODS));
  byId("period").closest("label").hidden = views.every((view) => view.period === "all");
  return inPeriod.length ? inPeriod : views;
}

function setCharted(row, isCharted) {
  const used = new Set(charted.values());
  if (isCharted)
    charted.set(
      row.index,
      range(used.size + 1).find((style) => !used.has(style)),
    );
  else charted.delete(row.index);
}

function nameCell(name, row) {
  const onchange = (event) => {
    setCharted(row, event.target.checked);
    drawWeeks();
  };
  const box = html("input", {
    type: "checkbox",
    checked: charted.has(row.index) ? "" : undefined,
    onchange,
  });
  return html("label", { title: name }, box, " ", name);
}

async function drawRanking() {
  const rows = ranked(await loadRows(chosen("value", viewsOnOffer())));
  const comparison = chosen("comparison", COMPARISONS);
  const column = `${score()}_${comparison.key}`;
  const read = (row) => ratioIn(row, column);
  const marks = ratioMarks(
    rows.filter((row) => known(row.rank)).flatMap((row) => Object.values(read(row))),
  );
  const count = DATA.columns.includes(`${column}_count`)
    ? { label: "Shared forecasts", value: (row) => row[`${column}_count`] }
    : {
        label: "Forecasts",
        value: (row) => row.count,
        show: (value, row) => [number(value), html("small", {}, ` ${percent(row.share)}`)],
      };
  byId("explanation").textContent = `${comparison.sentence} Lower is better; the rule marks 1.`;
  table(byId("ranking"), {
    rows,
    isOwn: (row) => row.isSubmission,
    columns: [
      { label: "#", value: (row) => row.rank },
      { label: "Model", value: (row) => row.name, kind: "text pinned", show: nameCell },
      ratioColumn(`${comparison.heading} (${METRIC_NAMES[score()]})`, read),
      {
        label: "Interval",
        value: (row) => read(row).high,
        kind: "marks",
        show: (_, row) => svg("svg", { width: 130, height: 18 }, marks(read(row))),
      },
      count,
      ...metricColumns(chosen("score-set", SCORE_SETS)[1], rows),
      { label: "Kind", value: (row) => row.kind, kind: "text kind" },
    ],
  });
}

async function drawWeeks() {
  const weeks = VIEWS.filter((view) => view.by === "week");
  const days = weeks.map((view) => Date.parse(view.value) / DAY_MS);
  const rows = await Promise.all(weeks.map(loadRows));
  const isRatio = byId("weekly-figure").value === "1";
  const column = isRatio ? `${score()}_${chosen("comparison", COMPARISONS).key}` : score();
  const line = ([entry, style]) => ({
    name: DATA.entries[entry].name,
    points: days.map((day, week) => [day, rows[week][entry][column]]),
    ...seriesStyle(style),
    gap: seasonGap(days),
  });
  lineChart(byId("weeks"), {
    title: "Scores by origin",
    lines: [...charted].map(line),
    level: isRatio ? 1 : undefined,
    height: 300,
  });
}

async function showLeaderboard() {
  const valueLabel = ({ by, value }) =>
    by === "horizon" ? `${value}: ${weeksAhead(Number(value))}` : value;
  offer(
    byId("score"),
    DATA.scores.map((metric) => METRIC_NAMES[metric]),
    DATA.scores.indexOf(DATA.score),
  );
  offer(byId("scale"), ["Natural", "Log"], DATA.scale);
  offer(byId("kind"), KINDS.length > 1 ? ["All", ...KINDS] : ["All"]);
  offer(
    byId("by"),
    BREAKDOWNS.map((by) => (by === "all" ? "All" : `By ${by}`)),
  );
  offer(byId("period"), ["All origins", ...PERIODS.slice(1)]);
  offer(
    byId("comparison"),
    COMPARISONS.map(({ name }) => name),
  );
  offer(
    byId("score-set"),
    SCORE_SETS.map(([name]) => name),
  );
  offer(byId("weekly-figure"), ["Mean score", "The table's comparison"]);
  follow([byId("by")], () => offer(byId("value"), viewsOnOffer().map(valueLabel)));

  const rows = ranked(await loadRows(VIEWS[0]));
  const references = Object.values(DATA.references);
  const first = [
    ...rows.filter((row) => row.isSubmission).slice(0, 3),
    rows[0],
    ...rows.filter((row) => references.includes(row.index)),
  ];
  distinct(first).forEach((row) => setCharted(row, true));
  await follow(
    ["score", "scale", "kind", "by", "period", "value", "comparison", "score-set"].map(byId),
    drawRanking,
  );
  await follow(["score", "scale", "comparison", "weekly-figure"].map(byId), drawWeeks);
}

finish([showLeaderboard()]);
