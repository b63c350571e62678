// The names and formats of scores, as columns of tables.

const METRIC_NAMES = {
  count: "Forecasts",
  mae: "MAE",
  rmse: "RMSE",
  smape: "SMAPE",
  log_score: "Log probability",
  wis: "WIS",
  dispersion: "Dispersion",
  overprediction: "Over\u00adprediction",
  underprediction: "Under\u00adprediction",
  bias: "Bias",
  median_rank: "Median rank",
};
for (const level of [50, 80, 90, 95]) {
  METRIC_NAMES[`coverage_${level}`] = `${level}% coverage`;
  METRIC_NAMES[`interval_score_${level}`] = `${level}% interval score`;
  METRIC_NAMES[`width_${level}`] = `${level}% width`;
}

const metricFormat = (metric) => (/^(coverage|bias)/.test(metric) ? fixed(2) : number);

/** Columns for those of `metrics` that any of `rows` has. */
function metricColumns(metrics, rows, read = (row, metric) => row[metric]) {
  return metrics
    .filter((metric) => rows.some((row) => known(read(row, metric))))
    .map((metric) => ({
      label: METRIC_NAMES[metric],
      value: (row) => read(row, metric),
      show: metricFormat(metric),
    }));
}

/** The ratio in a row's column `key`, with the interval in the columns beside it. */
const ratioIn = (row, key) => ({
  value: row[key],
  low: row[`${key}_low`],
  high: row[`${key}_high`],
});

const ratioColumn = (label, read) => ({
  label,
  value: (row) => read(row).value,
  show: (value, row) => withInterval(value, read(row).low, read(row).high),
});
