// A data set as it was read: a chart for every place.

const SPANS = [
  ["all weeks", Infinity],
  ["the last year", 53],
  ["the last 13 weeks", 13],
];
const MOST_DOTS = 40;
const VALUE = { name: "Value", color: COLOR.ink, width: 1.3 };
const FIRST = { name: "First report, since revised", color: COLOR.orange, width: 1.3 };
const MENDED = { name: "What models get instead", color: COLOR.blue, dots: "only" };

async function seriesCard(data, place) {
  const signal = data.signals[byId("signal").value];
  const [value, first, mended, suspect] = await Promise.all(
    ["values", "first", "mended", "suspects"].map((name) =>
      signal[name] ? unpackRow(signal[name], place) : () => NaN,
    ),
  );
  const weeks = range(signal.weeks).slice(-SPANS[byId("span").value][1]);
  const points = (at) =>
    weeks.map((week) => [signal.end - WEEK * (signal.weeks - 1 - week), at(week)]);
  const lines = [
    { ...FIRST, points: points(first) },
    { ...VALUE, points: points(value), dots: weeks.length <= MOST_DOTS },
    { ...MENDED, points: points(mended) },
    ...suspectLines(points(value), (index) => suspect(weeks[index])),
  ];
  const gaps = weeks.filter((week) => !known(value(week))).length;
  const [title, chart] = [data.places[place], html("div")];
  const card = html("div", { class: "card" }, html("h3", {}, title), chart);
  if (gaps) card.append(html("p", { class: "note" }, `Gaps: ${gaps} of ${weeks.length} weeks.`));
  const draw = () => gaps < weeks.length && lineChart(chart, { title, lines, height: 180, key: false });
  return { card, draw };
}

offer(
  byId("signal"),
  DATA.signals.map(({ name }) => name),
);
offer(
  byId("span"),
  SPANS.map(([name]) => name),
);
const KEY = [VALUE, FIRST, SUSPECT_KEY, MENDED];
finish([showCards(byId("places"), DATA, seriesCard, KEY, ["signal", "span"])]);
