// A submission: for each weekly target its fans, its rate changes and its peak.

const YEAR_WEEKS = 52;
const EARLIER = { name: "Last week's forecast", color: COLOR.orange, dash: "5 3" };
const PAST_SEASON = { name: "Past seasons", color: "#b8c1cc", width: 1.1 };
const OBSERVED = { name: "Observed", color: COLOR.ink, width: 1.3, dots: true };
const FAN_KEY = [
  { ...OBSERVED, dots: "only" },
  { name: "Median", color: COLOR.blue },
  { name: "50% interval", color: COLOR.blue, opacity: 0.4, block: true },
  { name: "95% interval", color: COLOR.blue, opacity: 0.15, block: true },
  PAST_SEASON,
];
// In the order of RATE_CHANGES in targets/rate_change.py.
const CHANGES = [
  { name: "Large decrease", color: COLOR.blue },
  { name: "Decrease", color: "#9fd0ee" },
  { name: "Stable", color: "#f3efd9" },
  { name: "Increase", color: "#f4b860" },
  { name: "Large increase", color: COLOR.red },
];

const likeliest = (chances) => chances.indexOf(Math.max(...chances));
const weeksAfter = (day, count) => range(count).map((week) => day + WEEK * (week + 1));

/** The observations on `days`, and those of the same weeks of earlier years. */
async function observedLines(target, place, days) {
  const observed = await unpackRow(target.observed, place);
  const points = (years) =>
    days.map((day) => {
      const week = target.weeks - 1 + (day - target.origin) / WEEK - years * YEAR_WEEKS;
      return [day, week >= 0 && week < target.weeks ? observed(week) : NaN];
    });
  const past = range(byId("seasons").value ? DATA.pastSeasons : 0).map((index) => ({
    ...PAST_SEASON,
    name: `${index + 1} year${index ? "s" : ""} before`,
    points: points(index + 1),
  }));
  return { past, now: { ...OBSERVED, points: points(0) } };
}

async function fanCard(target, place) {
  const { origin, horizons } = target;
  const days = weeksAfter(origin - WEEK * DATA.pastWeeks, DATA.pastWeeks + horizons);
  const [{ past, now }, suspect, quantile, earlier] = await Promise.all([
    observedLines(target, place, days),
    unpackRow(target.suspects, place),
    unpackRow(target.fans, place),
    target.earlier && unpackRow(target.earlier, place),
  ]);
  const { median, bands } = fanMarks("Median", weeksAfter(origin, horizons), quantile);
  const before = earlier && fanMarks("", weeksAfter(origin - WEEK, horizons), earlier);
  const lines = [
    ...past,
    ...(before ? [{ ...before.median, ...EARLIER, width: 2 }] : []),
    now,
    ...suspectLines(now.points.slice(0, DATA.pastWeeks), suspect),
    median,
  ];
  const problems = target.problems[place] ?? [];
  const chart = html("div");
  const card = html(
    "div",
    { class: problems.length ? "card doubt" : "card" },
    html("h3", {}, target.places[place]),
    problems.map((problem) => html("p", { class: "problem" }, `Look: ${problem}.`)),
    chart,
    known(quantile(0, MEDIAN)) ? [] : html("p", { class: "note" }, "No forecast."),
  );
  const title = target.places[place];
  const options = { title, lines, bands, marker: origin, height: 180, key: false };
  const hasValues = lines.some(({ points }) => points.some(([, value]) => known(value)));
  return { card, draw: () => hasValues && lineChart(chart, options) };
}

async function peakCard(target, place) {
  const { season } = target.peaks;
  const [{ past, now }, course, size, chance] = await Promise.all([
    observedLines(target, place, season),
    ...["course", "sizes", "chances"].map((name) => unpackRow(target.peaks[name], place)),
  ]);
  const title = target.places[place];
  const card = html("div", { class: "card" }, html("h3", {}, title));
  if (!known(size(MEDIAN))) {
    card.append(html("p", { class: "note" }, "No forecast."));
    return { card, draw() {} };
  }
  const chances = season.map((_, week) => chance(week));
  const week = likeliest(chances);
  const passed = sum(chances.filter((_, at) => season[at] <= target.origin));
  const summary = [
    `Size ${number(size(MEDIAN))} (95%: ${number(size(0))} to ${number(size(4))})`,
    html("br"),
    `Likeliest ${dateText(season[week])} · already past: ${percent(passed)}`,
  ];
  const [above, below] = [html("div"), html("div")];
  card.append(html("p", { class: "note" }, summary), above, below);

  const ahead = (at, level) => (season[at] > target.origin ? course(at, level) : NaN);
  const { median, bands } = fanMarks("Median", season, ahead);
  const peak = fanMarks("Peak size", [season[week]], (_, level) => size(level));
  const asPeak = (mark) => ({ ...mark, name: mark.opacity ? "" : mark.name, color: COLOR.wine });
  const marker = target.origin >= season[0] && target.origin <= season.at(-1) ? target.origin : NaN;
  const shared = { title, marker, margin: 58, key: false };
  const draw = () => {
    lineChart(above, {
      ...shared,
      lines: [...past, { ...now, dots: false }, { ...median, width: 1.6 }, asPeak(peak.median)],
      bands: [...bands, ...peak.bands.map(asPeak)],
      height: 160,
    });
    const bars = season.map((day, at) => [day, 0, chances[at]]);
    lineChart(below, {
      ...shared,
      lines: [{ name: "Chance", points: bars.map(([day, , value]) => [day, value]), width: 0 }],
      bands: [{ points: bars, color: COLOR.wine, opacity: 0.8, gap: 0, bar: 6 }],
      formatY: percent,
      height: 90,
    });
  };
  return { card, draw };
}

/** A map for each week, and a table that also has the places that no map shows. */
async function showChanges(section, target) {
  const { changes, places, codes } = target;
  const has = (place, week) => known(changes[place][week][0]);
  const days = weeksAfter(target.origin, target.horizons).filter((_, week) =>
    places.some((_, place) => has(place, week)),
  );
  const grid = html("div", { class: "grid" });
  const list = html("div");
  section.append(grid, list);
  const map = DATA.map && (await loadMap(DATA.map));
  for (const [week, day] of map ? days.entries() : []) {
    const [title, chart] = [`Week ending ${dateText(day)}`, html("div")];
    grid.append(html("div", { class: "card" }, html("h3", {}, title), chart));
    const chances = (place) =>
      CHANGES.map(({ name }, at) => `${name}: ${percent(changes[place][week][at])}`);
    placeMap(chart, map, {
      title,
      codes,
      color: (place) => has(place, week) && CHANGES[likeliest(changes[place][week])].color,
      describe: (place) => [places[place], ...chances(place)].join("\n"),
      pick() {},
      key: CHANGES,
    });
  }
  const column = (day, week) => ({
    label: dateText(day),
    kind: "text",
    value: (place) => (has(place, week) ? likeliest(changes[place][week]) : NaN),
    show: (at, place) =>
      known(at) ? `${CHANGES[at].name}, ${percent(changes[place][week][at])}` : "–",
  });
  const names = { label: "Place", kind: "text pinned", value: (place) => places[place] };
  const isMapped = (place) => Boolean(map?.shapes.has(codes[place]));
  return follow([byId("search")], () => {
    const wanted = byId("search").value.trim().toLowerCase();
    const rows = target.order.filter((place) => places[place].toLowerCase().includes(wanted));
    rows.sort((a, b) => isMapped(a) - isMapped(b));
    table(list, { columns: [names, ...days.map(column)], rows, limit: map ? 12 : PAGE_SIZE });
  });
}

function showTarget(target, index) {
  const weeklyKey = [...FAN_KEY, ...(target.earlier ? [EARLIER] : []), SUSPECT_KEY];
  const peakKey = [...FAN_KEY, { name: "The peak", color: COLOR.wine, opacity: 0.6, block: true }];
  return [
    showCards(byId(`weekly-${index}`), target, fanCard, weeklyKey, ["seasons"]),
    target.changes && showChanges(byId(`changes-${index}`), target),
    target.peaks && showCards(byId(`peaks-${index}`), target, peakCard, peakKey, ["seasons"]),
  ];
}

finish(DATA.targets.flatMap(showTarget));
