// The run report: fan charts for the chosen place and origin, and the ways to choose them.

const MAP_SHAPES = DATA.map && loadMap(DATA.map);

function originSlider(id, chosen = DATA.origins.length - 1) {
  const slider = fill(byId(id), { min: 0, max: DATA.origins.length - 1 }, []);
  slider.value = chosen;
  follow([slider], () => {
    byId(`${id}-date`).textContent = dateText(DATA.origins[slider.value]);
    slider.setAttribute("aria-valuetext", dateText(DATA.origins[slider.value]));
  });
  return slider;
}

/** Show a place, an origin or a horizon in the fan charts. */
function explore({ place, origin, horizon }) {
  if (place !== undefined) byId("place").value = place;
  if (origin !== undefined) byId("origin").value = origin;
  if (horizon !== undefined) byId("fan-horizon").value = horizon;
  byId("origin").dispatchEvent(new Event("input"));
  byId("explorer").scrollIntoView({ behavior: "smooth", block: "nearest" });
}

async function loadPlace(place) {
  const [truth, then, suspect, fan, prior] = await Promise.all(
    [DATA.truth, DATA.known, DATA.suspects, DATA.fans, DATA.prior].map(
      (array) => array && unpackRow(array, place),
    ),
  );
  const final = (day) => {
    const week = (day - DATA.truth.start) / WEEK;
    return week >= 0 && week < DATA.truth.weeks ? truth(week) : NaN;
  };
  const asKnown = (origin) =>
    range(DATA.pastWeeks).map((week) => {
      const day = DATA.origins[origin] - WEEK * (DATA.pastWeeks - 1 - week);
      return [day, then(origin, week) === Infinity ? final(day) : then(origin, week)];
    });
  return { name: DATA.places[place], final, asKnown, suspect, fan, prior: prior ?? (() => NaN) };
}

const targetDay = (origin, horizon) => DATA.origins[origin] + WEEK * (horizon + 1);
const truthLine = (place, days) => ({
  name: "Final truth",
  points: days.map((day) => [day, place.final(day)]),
  color: COLOR.ink,
  width: 1.4,
});
const priorLine = (points, gap) => ({ name: "Prior", points, gap, ...REFERENCE_STYLES.prior });

function drawFan(place, origin) {
  const days = range(DATA.horizons).map((horizon) => targetDay(origin, horizon));
  const past = place.asKnown(origin);
  const { median, bands } = fanMarks("Median", days, (horizon, level) =>
    place.fan(origin, horizon, level),
  );
  const made = median.points.some((point) => known(point[1])) ? "The forecast" : "No forecast";
  byId("fan-note").textContent =
    `${made} from ${dateText(DATA.origins[origin])}, after the data as then known.`;
  lineChart(byId("fan"), {
    title: `Fan chart for ${place.name}`,
    lines: [
      truthLine(place, [...past.map(([day]) => day), ...days]),
      { name: "As then known", points: past, color: COLOR.orange, dots: "only" },
      ...suspectLines(past, (week) => place.suspect(origin, week)),
      priorLine(days.map((day, horizon) => [day, place.prior(origin, horizon)])),
      { ...median, dots: true },
    ],
    bands,
    marker: DATA.origins[origin],
    height: 290,
  });
}

function drawRibbon(place, origin, horizon) {
  const days = DATA.origins.map((_, each) => targetDay(each, horizon));
  const weeks = range((days.at(-1) - days[0]) / WEEK + 5).map(
    (week) => days[0] + WEEK * (week - 4),
  );
  const { median, bands } = fanMarks(
    "Median",
    days,
    (each, level) => place.fan(each, horizon, level),
    GAP,
  );
  const nearest = (day) =>
    days.reduce(
      (best, at, each) => (Math.abs(at - day) < Math.abs(days[best] - day) ? each : best),
      0,
    );
  byId("ribbon-note").textContent =
    `Every forecast made ${HORIZONS[horizon]}. Click to choose one.`;
  lineChart(byId("ribbon"), {
    title: `All forecasts for ${place.name}`,
    lines: [
      truthLine(place, weeks),
      priorLine(
        days.map((day, each) => [day, place.prior(each, horizon)]),
        GAP,
      ),
      median,
    ],
    bands,
    marker: days[origin],
    height: 290,
    pick: (day) => explore({ origin: nearest(day) }),
  });
}

function drawCorrection(place, horizon) {
  const lessPrior = (value) =>
    DATA.origins.map((_, origin) => [
      targetDay(origin, horizon),
      value(origin) - place.prior(origin, horizon),
    ]);
  byId("correction-note").textContent =
    `${place.name}, ${HORIZONS[horizon]}, as chosen above. Zero is the prior's median.`;
  lineChart(byId("correction"), {
    title: "Differences from the prior",
    lines: [
      {
        name: "Needed: truth − prior",
        points: lessPrior((origin) => place.final(targetDay(origin, horizon))),
        color: COLOR.ink,
        width: 1.4,
        gap: GAP,
      },
      {
        name: "Made: median − prior",
        points: lessPrior((origin) => place.fan(origin, horizon, MEDIAN)),
        color: COLOR.blue,
        width: 2.4,
        gap: GAP,
      },
    ],
  });
}

const WORST_PLACES = range(DATA.places.length).sort(
  (a, b) => DATA.byPlace.share[b] - DATA.byPlace.share[a],
);

function showExplorer() {
  offer(byId("place"), DATA.places, WORST_PLACES[0]);
  offer(byId("fan-horizon"), HORIZONS);
  const errors = DATA.overTime[DATA.metric]?.[0][0];
  originSlider("origin", errors?.indexOf(extent(errors)[1]));
  const controls = ["place", "origin", "fan-horizon"].map(byId);
  return follow(controls, async () => {
    const chosen = Number(controls[0].value);
    const place = await loadPlace(chosen);
    const [current, origin, horizon] = controls.map((control) => Number(control.value));
    if (current !== chosen) return;
    drawFan(place, origin);
    drawRibbon(place, origin, horizon);
    if (byId("correction")) drawCorrection(place, horizon);
  });
}

function showPlaceTables({ means, share, ratios }) {
  table(byId("by-place"), {
    rows: WORST_PLACES,
    limit: 8,
    columns: [
      {
        label: "Place",
        value: (place) => DATA.places[place],
        kind: "text pinned",
        show: (name, place) => link(name, () => explore({ place })),
      },
      {
        label: "Share of the error",
        value: (place) => share[place],
        show: (value) => (known(value) ? `${(100 * value).toFixed(1)}%` : "–"),
      },
      ...metricColumns(Object.keys(means), WORST_PLACES, (place, metric) => means[metric][place]),
      ...ratios.map(({ metric, values }, reference) => ({
        label: `${METRIC_NAMES[metric]} over the ${REFERENCES[reference]}'s`,
        value: (place) => values[place],
        show: fixed(2),
      })),
    ],
  });
  table(byId("misses"), {
    rows: DATA.misses,
    limit: 6,
    columns: [
      {
        label: "Place",
        value: (miss) => DATA.places[miss.place],
        kind: "text wraps",
        show: (name, miss) => link(name, () => explore(miss)),
      },
      { label: "Week", value: (miss) => targetDay(miss.origin, miss.horizon), show: dateText },
      { label: "Weeks ahead", value: (miss) => miss.horizon + 1 },
      { label: "Median", value: (miss) => miss.median },
      { label: "Truth", value: (miss) => miss.outcome },
    ],
  });
}

const RATIO_CLASSES = [
  { below: 0.7, name: "Below 0.7", color: "#2166ac" },
  { below: 0.9, name: "0.7–0.9", color: "#67a9cf" },
  { below: 1, name: "0.9–1", color: "#c7e0ee" },
  { below: 1.1, name: "1–1.1", color: "#fee0b6" },
  { below: 1.4, name: "1.1–1.4", color: "#f1a340" },
  { below: Infinity, name: "Above 1.4", color: "#b35806" },
];

async function showRatioMap(ratios) {
  const shapes = await MAP_SHAPES;
  offer(
    byId("map-reference"),
    ratios.map(({ metric }, reference) => `${REFERENCES[reference]} (${METRIC_NAMES[metric]})`),
  );
  follow([byId("map-reference")], () => {
    const { values } = ratios[byId("map-reference").value];
    placeMap(byId("ratio-map"), shapes, {
      title: "Map of the score ratio",
      codes: DATA.codes,
      color: (place) =>
        known(values[place]) && RATIO_CLASSES.find(({ below }) => values[place] < below).color,
      describe: (place) => `${DATA.places[place]}: ${fixed(2)(values[place])}`,
      pick: (place) => explore({ place }),
      key: RATIO_CLASSES,
    });
  });
}
