// The marks of a forecast, which has the quantiles of FAN_LEVELS in fans.py.

const MEDIAN = 2;
const WEEK = 7;

/** `quantile(step, level)` is the forecast of `days[step]`. */
function fanMarks(name, days, quantile, gap = Infinity) {
  const points = (...levels) =>
    days.map((day, step) => [day, ...levels.map((level) => quantile(step, level))]);
  const bands = [
    { name: "95% interval", points: points(0, 4), color: COLOR.blue, opacity: 0.15, gap },
    { name: "50% interval", points: points(1, 3), color: COLOR.blue, opacity: 0.3, gap },
  ];
  return {
    median: { name, points: points(MEDIAN), color: COLOR.blue, width: 2.4, gap },
    bands: bands.filter((band) => band.points.some((point) => known(point[1]))),
  };
}

// In the order of `Artefact` in features/artefact_rules.py, from 1.
const ARTEFACTS = ["Suspect zero", "Suspect: partial", "Suspect: backlog", "Other rhythm"];
const SUSPECT_KEY = { name: "Suspect week", color: COLOR.red, dots: "only", ring: true };

/** Rings around those of `points` whose `kind(index)` is an artefact. */
function suspectLines(points, kind) {
  return ARTEFACTS.map((name, number) => ({
    ...SUSPECT_KEY,
    name,
    points: points.filter((_, index) => kind(index) === number + 1),
  })).filter((line) => line.points.length);
}
