// One forecast: a small fan chart for every place.

const PAGE_SIZE = 60;

async function placeCard(place) {
  const [observed, suspect, quantile] = await Promise.all([
    unpackRow(DATA.observed, place),
    unpackRow(DATA.suspects, place),
    unpackRow(DATA.fans, place),
  ]);
  const chart = html("div");
  const card = html("div", { class: "card" }, html("h3", {}, DATA.places[place]), chart);
  const past = range(DATA.weeks).map((week) => [
    DATA.origin - WEEK * (DATA.weeks - 1 - week),
    observed(week),
  ]);
  const days = range(DATA.horizons).map((horizon) => DATA.origin + WEEK * (horizon + 1));
  const { median, bands } = fanMarks("Median", days, quantile);
  const lines = [
    { name: "Observed", points: past, color: COLOR.ink, width: 1.3, dots: true },
    ...suspectLines(past, suspect),
    median,
  ];
  if (!known(quantile(0, MEDIAN))) card.append(html("p", { class: "note" }, "No forecast."));
  const options = {
    title: DATA.places[place],
    lines,
    bands,
    marker: DATA.origin,
    height: 180,
    key: false,
  };
  return { card, draw: () => lineChart(chart, options) };
}

function showPlaces() {
  let limit = PAGE_SIZE;
  let latest = 0;
  const draw = async () => {
    const request = ++latest;
    const wanted = byId("search").value.trim().toLowerCase();
    const found = DATA.order.filter((place) => DATA.places[place].toLowerCase().includes(wanted));
    const cards = await Promise.all(found.slice(0, limit).map(placeCard));
    if (request !== latest) return;
    byId("places").replaceChildren(...cards.map(({ card }) => card));
    cards.forEach((each) => each.draw());
    byId("more").hidden = found.length <= limit;
  };
  byId("more").addEventListener("click", () => {
    limit += PAGE_SIZE;
    draw();
  });
  byId("key").replaceWith(
    legend([
      { name: "Observed", color: COLOR.ink, dots: "only" },
      SUSPECT_KEY,
      { name: "Median", color: COLOR.blue },
      { name: "50% interval", color: COLOR.blue, opacity: 0.4, block: true },
      { name: "95% interval", color: COLOR.blue, opacity: 0.15, block: true },
    ]),
  );
  return follow([byId("search")], draw);
}

finish([showPlaces()]);
