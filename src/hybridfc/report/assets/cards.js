// A grid of small charts, one for each place.

const PAGE_SIZE = 60;

/** A card for each place that the search finds, a page at a time, redrawn by `controls`. */
function showCards(section, target, makeCard, key, controls) {
  const grid = html("div", { class: "grid multiples" });
  let [limit, latest] = [PAGE_SIZE, 0];
  const onclick = () => {
    limit += PAGE_SIZE;
    draw();
  };
  const more = html("button", { onclick }, "Show more places");
  async function draw() {
    const request = ++latest;
    const wanted = byId("search").value.trim().toLowerCase();
    const found = target.order.filter((at) => target.places[at].toLowerCase().includes(wanted));
    const cards = await Promise.all(found.slice(0, limit).map((at) => makeCard(target, at)));
    if (request !== latest) return;
    grid.replaceChildren(...cards.map(({ card }) => card));
    cards.forEach((each) => each.draw());
    more.hidden = found.length <= limit;
  }
  section.append(legend(key), grid, more);
  return follow(["search", ...controls].map(byId), draw);
}
