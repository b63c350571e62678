# What has been released. `offers` may only grow, and `requires` may only shrink.
# Written by `python -m tests.released.surface`. Never remove anything from `offers`.
Archive:
  offers: [latest().dates, latest().values, places.codes]
Archive.as_of():
  offers: [0 origin, origin]
  requires: [origin]
Forecast:
  offers: [levels, locations, median, origin, quantiles, trajectories]
Forecaster.forecast():
  offers: [0 snapshot, 1 rng, rng, snapshot]
  requires: [rng, snapshot]
Forecaster.gives_quantiles():
  offers: []
Forecaster.inputs():
  offers: []
Forecaster.past_origins():
  offers: []
History:
  offers: [latest, origins]
History.medians():
  offers: []
History.quantiles():
  offers: [0 levels, levels]
Inspection:
  offers: [summary, weeks]
Snapshot:
  offers: [facts.horizons, facts.leading, facts.signal, facts.unit, inputs, origin, places.codes,
    places.graph.source, places.graph.target, places.graph.weight, places.names, places.parents, population]
Snapshot.daily():
  offers: [0 name, 1 weeks, name, weeks]
Snapshot.outcomes():
  offers: [0 origins, origins]
  requires: [origins]
Snapshot.require_weeks():
  offers: [0 minimum, 1 model, minimum, model]
  requires: [minimum, model]
Snapshot.to_forecast():
  offers: [0 quantiles, 1 levels, levels, quantiles, trajectories]
  requires: [quantiles]
Snapshot.weekly():
  offers: [0 name, 1 weeks, name, weeks]
_target_ hybridfc.backtest.dask_cluster.DaskCluster:
  offers: [address, timeout_seconds]
  requires: [address]
_target_ hybridfc.backtest.executor.Serial:
  offers: []
_target_ hybridfc.backtest.processes.Processes:
  offers: [workers]
_target_ hybridfc.core.cleaning.Cleaning:
  offers: [dump_factor, negatives, rule, smoothing_days]
_target_ hybridfc.core.published.Published:
  offers: [fallback, model_id]
_target_ hybridfc.data.covid.covid_cases:
  offers: [cutoff_days, disease, hemisphere, nation, prior]
_target_ hybridfc.data.covid.covid_counties:
  offers: [cutoff_days, disease, hemisphere, nation, prior]
_target_ hybridfc.data.covid.covid_deaths:
  offers: [cutoff_days, disease, hemisphere, nation, prior]
_target_ hybridfc.data.demo.demo:
  offers: [disease, hemisphere, places, prior, weeks]
_target_ hybridfc.data.hub.flusight:
  offers: [cutoff_days, disease, hemisphere, hub, nation, prior, ref, revised_signals, signals, successors,
    target]
_target_ hybridfc.data.hub.hub_dataset:
  offers: [cutoff_days, disease, hemisphere, hub, ilinet, nation, prior, revised_signals, signals,
    successors, target]
  requires: [hub]
_target_ hybridfc.data.own.dataset.table_dataset:
  offers: [absent, columns, cumulative, cutoff_days, disease, for_hub, for_target, graph, hemisphere,
    horizons, nation, path, populations, prior, read, signal, signal_units, signals, target, unit,
    week_end, where]
  requires: [path]
_target_ hybridfc.data.phase_file.read_phases:
  offers: [path, read]
  requires: [path]
_target_ hybridfc.data.table.dataset.table_dataset:
  offers: [absent, columns, cumulative, cutoff_days, disease, for_hub, for_target, graph, hemisphere,
    horizons, nation, path, populations, prior, read, signal, signal_units, signals, target, unit,
    week_end, where]
  requires: [path]
_target_ hybridfc.ensemble.average.Average:
  offers: [default_weights, members, sharpness, statistic, weights, window]
  requires: [members]
_target_ hybridfc.ensemble.bma.BMA:
  offers: [iterations, members, shrinkage, transform, window]
  requires: [members]
_target_ hybridfc.ensemble.by_size.BySize:
  offers: [few, many, most_places]
  requires: [few, many]
_target_ hybridfc.ensemble.forest.Forest:
  offers: [leaf_size, members, residual, trees, weeks, window]
  requires: [members]
_target_ hybridfc.ensemble.pi_bma.PhaseInformedBMA:
  offers: [change, fewest_weeks, iterations, members, memory, phases, shrinkage, transform, window]
  requires: [members]
_target_ hybridfc.ensemble.pool.LinearPool:
  offers: [default_weights, members, sharpness, weights, window]
  requires: [members]
_target_ hybridfc.ensemble.recalibration.Recalibrated:
  offers: [base, half_life, window]
  requires: [base]
_target_ hybridfc.features.cleaning.Cleaning:
  offers: [dump_factor, negatives, rule, smoothing_days]
_target_ hybridfc.features.projection.FirstGuess:
  offers: [damping, ratio_memory, roughness, score_memory]
_target_ hybridfc.mechanistic.growth_paths.Trend:
  offers: [degrees_of_freedom, persistence, volatility]
  requires: [persistence, volatility]
_target_ hybridfc.mechanistic.metapopulation.Metapopulation:
  offers: [cleaning, fit_weeks, guiding_power, local_trend, mobility, observation, runs, shared_trend,
    trend_tolerance, uncleaned_variance]
_target_ hybridfc.mechanistic.metapopulation.growth_paths.ObservationModel:
  offers: [incidence_lead, leading_walk, outlier_deviations, shared_noise]
_target_ hybridfc.mechanistic.metapopulation.growth_paths.Trend:
  offers: [degrees_of_freedom, persistence, volatility]
  requires: [persistence, volatility]
_target_ hybridfc.mechanistic.metapopulation.mobility.Mobility:
  offers: [air_share, commuter_share, commuting_law]
_target_ hybridfc.mechanistic.metapopulation.model.Metapopulation:
  offers: [cleaning, fit_weeks, guiding_power, local_trend, mobility, observation, runs, shared_trend,
    trend_tolerance, uncleaned_variance]
_target_ hybridfc.mechanistic.mobility.Mobility:
  offers: [air_share, commuter_share, commuting_law]
_target_ hybridfc.mechanistic.seir.Seir:
  offers: [band_factor, cleaning, design, feedback, feedback_weeks, fitting, hindcasts, importation,
    intervals, outlook, scenario]
_target_ hybridfc.mechanistic.seir.design.Design:
  offers: [delay_days, infections_per_case, infectious_days, latent_days]
_target_ hybridfc.mechanistic.seir.model.Seir:
  offers: [band_factor, cleaning, design, feedback, feedback_weeks, fitting, hindcasts, importation,
    intervals, outlook, scenario]
_target_ hybridfc.mechanistic.seir.outlook.BetaOutlook:
  offers: [beta_days, outlier_deviations, persistence, pooling, ramp_days, seasonal, weighted]
_target_ hybridfc.mechanistic.seir.run.Fitting:
  offers: [ratio_memory, ratio_weeks, weeks]
_target_ hybridfc.mechanistic.seir_design.Design:
  offers: [delay_days, infections_per_case, infectious_days, latent_days]
_target_ hybridfc.mechanistic.seir_outlook.Outlook:
  offers: [beta_days, outlier_deviations, persistence, pooling, ramp_days, seasonal, weighted]
_target_ hybridfc.mechanistic.sikjalpha.SikjAlpha:
  offers: [band_factor, case_windows, cleaning, death_lags, death_windows, infections_per_case, persistence,
    selection]
_target_ hybridfc.neural.corrector.Corrector:
  offers: [adapt, backbone, checkpoint, features, hardware, head, history, hold_out, pretraining,
    prior, schedule, seeds, weights]
  requires: [backbone, features, head, prior, schedule]
_target_ hybridfc.neural.dcrnn.Dcrnn:
  offers: [decoder, filter, layers, linear_skip, teacher_forcing, units]
_target_ hybridfc.neural.diffusion.Filter:
  offers: [kind, self_loops, steps]
_target_ hybridfc.neural.examples.HoldOut:
  offers: [block_weeks, kind, share]
_target_ hybridfc.neural.heads.bootstrap.Bootstrap:
  offers: [observation_noise, refits, scheme]
_target_ hybridfc.neural.heads.dropout.McDropout:
  offers: [observation_noise, rate, samples]
_target_ hybridfc.neural.heads.mis.IntervalScore:
  offers: [coverage]
_target_ hybridfc.neural.heads.point.Point:
  offers: []
_target_ hybridfc.neural.heads.quantile.Quantile:
  offers: []
_target_ hybridfc.neural.heads.sgnht.SgMcmc:
  offers: [batch_size, burn_in, chains, diffusion, effective_share, initial_deviation, observation_noise,
    prior_variance, step_size, steps]
_target_ hybridfc.neural.heads.spline.Spline:
  offers: [knots]
_target_ hybridfc.neural.lstm.Lstm:
  offers: [band_factor, cleaning, clusters, growth_limit, hardware, hindcast_origins, layers, loss,
    passes, past_errors, schedule, training_weeks, window_weeks]
_target_ hybridfc.neural.lstm_network.Layers:
  offers: [dense_units, dropout, output_penalty, units]
_target_ hybridfc.neural.pretrained.model.Pretrained:
  offers: [cleaning, graph, prior, samples, signals, spread, weights]
_target_ hybridfc.neural.pretrained.network.Size:
  offers: [blocks, units, width]
_target_ hybridfc.neural.residuals.Residuals:
  offers: [weeks]
_target_ hybridfc.neural.training.Hardware:
  offers: [accelerator, precision]
_target_ hybridfc.neural.training.Schedule:
  offers: [batch_size, decay_epoch, epochs, epsilon, learning_rate, max_gradient_norm, min_epochs,
    patience, steps_per_epoch, weight_decay]
_target_ hybridfc.neural.trends.Trends:
  offers: [cleaning, nowcast, weeks]
_target_ hybridfc.pretraining.corpus.CorpusRecipe:
  offers: [real_share, regimes, series]
_target_ hybridfc.pretraining.devices.Devices:
  offers: [accelerator, devices, precision, workers]
_target_ hybridfc.pretraining.module.Optimiser:
  offers: [learning_rate, max_gradient_norm, precondition_every, precondition_up_to, warm_up, weight_decay]
_target_ hybridfc.pretraining.validation.Validation:
  offers: [batches, every, seed]
_target_ hybridfc.runs.tracking.logger.Logger:
  offers: []
_target_ hybridfc.runs.tracking.wandb_logger.WandbLogger:
  offers: [entity, offline, project]
_target_ hybridfc.statistical.ar.AutoRegression:
  offers: [band_factor, cleaning, growth_limit, hindcast_origins, lags, max_neighbours, neighbour_lags,
    own_weight, pooled_weeks, significance, training_weeks]
_target_ hybridfc.statistical.arima.Arima:
  offers: [allow_constant, band_factor, cleaning, cumulative, damping, growth_limit, hindcast_origins,
    max_d, max_p, max_q, min_d, window_weeks]
_target_ hybridfc.statistical.baseline.Baseline:
  offers: [window_weeks]
_target_ hybridfc.statistical.boosting.Boosting:
  offers: [auxiliary_weight, bags, cleaning, feature_share, first_guess, huber_bend, leaf_rows, learning_rate,
    leaves, rows, season_block, short_block, trees]
_target_ hybridfc.statistical.enkf.EnsembleKalmanFilter:
  offers: [band_factor, cleaning, cumulative, damping, growth_limit, hindcast_origins, level_noise,
    members, observation_noise, slope_noise]
_target_ hybridfc.statistical.var.VectorAutoRegression:
  offers: [band_factor, cleaning, differenced, growth_limit, hindcast_origins, lags, penalty, training_weeks]
_target_ hybridfc.targets.peak_model.PeakModel:
  offers: [least_revision, longest, members, samples, smoothing, spread, weights]
  requires: [members]
_target_ hybridfc.tracking.logger.Logger:
  offers: []
_target_ hybridfc.tracking.wandb_logger.WandbLogger:
  offers: [entity, offline, project]
checks of validate:
  offers: [ascending, column_names, column_types, date_arithmetic, derived_ids, dropped_rows, file_folder,
    file_format, file_name, files_per_round, hub_checks, metadata, one_round, permitted_values, pmf_sum,
    population, readable, required_values, round, sample_count, sample_ids, sample_structure, unique_rows,
    value_bounds, value_type, window, zipped]
columns of forecast():
  offers: [horizon, location, output_type, output_type_id, reference_date, target, target_end_date,
    value]
columns of inspect():
  offers: [date, location, suspect, value]
columns of run_backtest():
  offers: [horizon, location, model_id, output_type, output_type_id, reference_date, target, target_end_date,
    value]
columns of run_benchmark():
  offers: [count, coverage_50, coverage_95, ensemble_count, ensemble_coverage_50, ensemble_coverage_95,
    ensemble_wis, experiment, ratio, ratio_high, ratio_horizon_0, ratio_horizon_1, ratio_low, share,
    task, wis]
columns of score():
  offers: [baseline, bias, count, coverage_50, coverage_80, coverage_90, coverage_95, dispersion,
    interval_score_80, interval_score_90, interval_score_95, mae, model_id, output_type, overprediction,
    ratio, ratio_of, rmse, shared, smape, target, underprediction, width_80, width_90, width_95, wis]
columns of validate():
  offers: [check, message, rows, severity]
conf/cleaning/default:
  offers: [dump_factor, negatives, rule, smoothing_days]
conf/config:
  offers: [ablation, cleaning=default, data=demo, executor=processes, experiment=None, head=quantile,
    logger=local, model=corrector, model@baseline=baseline, name, origins, origins.every, origins.first,
    origins.last, out, peaks=default, seed, sums, targets, trainer=cpu]
conf/data/covid_cases:
  offers: [cutoff_days, disease, hemisphere, nation, prior]
conf/data/covid_counties:
  offers: [cutoff_days, disease, hemisphere, nation, prior]
conf/data/covid_deaths:
  offers: [cutoff_days, disease, hemisphere, nation, prior]
conf/data/demo:
  offers: [disease, hemisphere, places, prior, weeks]
conf/data/flusight:
  offers: [cutoff_days, disease, hemisphere, hub, nation, prior, ref, revised_signals, signals, successors,
    successors.MOBS-GLEAM_FLUH, target]
conf/data/hub:
  offers: [cutoff_days, disease, hemisphere, hub, ilinet, nation, prior, revised_signals, signals,
    successors, successors.MOBS-GLEAM_FLUH, target]
  requires: [hub]
conf/data/table:
  offers: [absent, columns, columns.as_of, columns.date, columns.location, columns.value, cumulative,
    cutoff_days, disease, for_hub, for_target, graph, hemisphere, horizons, nation, path, populations,
    prior, read, read.country, read.date_order, read.decimal, read.delimiter, read.duplicates, read.encoding,
    read.sheet, signal, signal_units, signals, target, unit, week_end, where]
  requires: [path]
conf/disease/ari:
  offers: [admission_delay_days, admission_share, case_delay_days, case_share, death_delay_days, death_share,
    highest_weekly_share, immunity_days, infections_per_year, infectious_days, latent_days, name,
    seasonal_amplitude, seasonal_peak_day, severity_per_year, susceptible_share]
conf/disease/covid:
  offers: [admission_delay_days, admission_share, case_delay_days, case_share, death_delay_days, death_share,
    highest_weekly_share, immunity_days, infections_per_year, infectious_days, latent_days, name,
    seasonal_amplitude, seasonal_peak_day, severity_per_year, susceptible_share]
conf/disease/generic:
  offers: [admission_delay_days, admission_share, case_delay_days, case_share, death_delay_days, death_share,
    highest_weekly_share, immunity_days, infections_per_year, infectious_days, latent_days, name,
    seasonal_amplitude, seasonal_peak_day, severity_per_year, susceptible_share]
conf/disease/ili:
  offers: [admission_delay_days, admission_share, case_delay_days, case_share, death_delay_days, death_share,
    highest_weekly_share, immunity_days, infections_per_year, infectious_days, latent_days, name,
    seasonal_amplitude, seasonal_peak_day, severity_per_year, susceptible_share]
conf/disease/influenza:
  offers: [admission_delay_days, admission_share, case_delay_days, case_share, death_delay_days, death_share,
    highest_weekly_share, immunity_days, infections_per_year, infectious_days, latent_days, name,
    seasonal_amplitude, seasonal_peak_day, severity_per_year, susceptible_share]
conf/disease/rsv:
  offers: [admission_delay_days, admission_share, case_delay_days, case_share, death_delay_days, death_share,
    highest_weekly_share, immunity_days, infections_per_year, infectious_days, latent_days, name,
    seasonal_amplitude, seasonal_peak_day, severity_per_year, susceptible_share]
conf/executor/dask:
  offers: [address, timeout_seconds]
  requires: [address]
conf/executor/processes:
  offers: [workers]
conf/executor/serial:
  offers: []
conf/experiment/ar:
  offers: [override /model=ar]
conf/experiment/ar_paper:
  offers: [model, model.growth_limit, model.pooled_weeks, model.significance, model.training_weeks,
    override /model=ar]
conf/experiment/ar_spatial:
  offers: [override /model=ar_spatial]
conf/experiment/ar_spatial_paper:
  offers: [model, model.growth_limit, model.max_neighbours, model.neighbour_lags, model.pooled_weeks,
    model.significance, model.training_weeks, override /model=ar_spatial]
conf/experiment/arima:
  offers: [override /model=arima]
conf/experiment/arima_paper:
  offers: [model, model.allow_constant, model.cumulative, model.damping, model.growth_limit, model.max_d,
    model.min_d, model.window_weeks, override /model=arima]
conf/experiment/baseline:
  offers: [override /model=baseline]
conf/experiment/bma:
  offers: [override /model=bma]
conf/experiment/boosting:
  offers: [override /model=boosting]
conf/experiment/deep:
  offers: [model, model.prior, model.weights, override /model=corrector]
conf/experiment/deepgleam_bootstrap:
  offers: [model, model.schedule, model.schedule.batch_size, model.seeds, model.weights, override
      /head=bootstrap, override /model=corrector]
conf/experiment/deepgleam_dropout:
  offers: [model, model.weights, override /head=dropout, override /model=corrector]
conf/experiment/deepgleam_heads:
  offers: [override /model=heads]
conf/experiment/deepgleam_mis:
  offers: [model, model.weights, override /head=mis, override /model=corrector]
conf/experiment/deepgleam_paper:
  offers: [override /model=corrector_paper]
conf/experiment/deepgleam_per_horizon:
  offers: [model, model.backbone, model.backbone.decoder, model.weights, override /model=corrector]
conf/experiment/deepgleam_point:
  offers: [model, model.weights, override /head=point, override /model=corrector]
conf/experiment/deepgleam_quantile:
  offers: [model, model.weights, override /head=quantile, override /model=corrector]
conf/experiment/deepgleam_sgnht:
  offers: [model, model.seeds, model.weights, override /head=sgnht, override /model=corrector]
conf/experiment/deepgleam_spline:
  offers: [model, model.weights, override /head=spline, override /model=corrector]
conf/experiment/deepmetapop_quantile:
  offers: [model, model.history, model.weights, override /model=corrector, override /model@model.prior=metapopulation]
conf/experiment/deepseir_quantile:
  offers: [model, model.history, model.weights, override /model=corrector, override /model@model.prior=seir]
conf/experiment/enkf:
  offers: [override /model=enkf]
conf/experiment/enkf_paper:
  offers: [model, model.cumulative, model.damping, model.growth_limit, model.level_noise, model.observation_noise,
    model.slope_noise, override /model=enkf]
conf/experiment/forest:
  offers: [override /model=forest]
conf/experiment/gleam:
  offers: [override /model=prior]
conf/experiment/gleam_recalibrated:
  offers: [override /model=recalibrated]
conf/experiment/hybrid:
  offers: [override /model=hybrid]
conf/experiment/hybrid_without_network:
  offers: [model, model.base, model.base.few, model.base.few.members, model.base.few.members.corrector,
    model.base.many, model.base.many.members, model.base.many.members.lstm, model.base.many.members.pretrained,
    override /model=hybrid]
conf/experiment/lstm:
  offers: [override /model=lstm]
conf/experiment/lstm_paper:
  offers: [model, model.clusters, model.growth_limit, model.layers, model.layers.units, model.loss,
    model.past_errors, model.schedule, model.schedule.batch_size, model.schedule.decay_epoch, model.schedule.epochs,
    model.schedule.learning_rate, model.schedule.patience, model.schedule.steps_per_epoch, model.schedule.weight_decay,
    model.window_weeks, override /model=lstm]
conf/experiment/median:
  offers: [override /model=median]
conf/experiment/metapopulation:
  offers: [override /model=metapopulation]
conf/experiment/pi_bma:
  offers: [override /model=pi_bma]
conf/experiment/pool:
  offers: [override /model=pool]
conf/experiment/pretrained:
  offers: [override /model=pretrained]
conf/experiment/seir:
  offers: [override /model=seir]
conf/experiment/seir_feedback:
  offers: [override /model=seir_feedback]
conf/experiment/seir_paper:
  offers: [model, model.design, model.design.delay_days, model.design.infections_per_case, model.design.infectious_days,
    model.design.latent_days, model.intervals, model.outlook, model.outlook.persistence, model.outlook.pooling,
    model.outlook.ramp_days, model.outlook.seasonal, model.outlook.weighted, override /model=seir]
conf/experiment/sikjalpha:
  offers: [override /model=sikjalpha]
conf/experiment/sikjalpha_noval:
  offers: [override /model=sikjalpha_noval]
conf/experiment/sikjalpha_paper:
  offers: [override /model=sikjalpha_smooth14]
conf/experiment/sikjalpha_smooth14:
  offers: [override /model=sikjalpha_smooth14]
conf/experiment/sikjalpha_smooth7:
  offers: [override /model=sikjalpha_smooth7]
conf/experiment/var:
  offers: [override /model=var]
conf/forecast:
  offers: [config, copula_origins, first_horizon, format, hub, model_id, nowcast, origin, rate_change,
    round_id, samples, target, targets, task_ids]
conf/head/bootstrap:
  offers: [observation_noise, refits, scheme]
conf/head/dropout:
  offers: [observation_noise, rate, samples]
conf/head/mis:
  offers: [coverage]
conf/head/point:
  offers: []
conf/head/quantile:
  offers: []
conf/head/sgnht:
  offers: [batch_size, burn_in, chains, diffusion, effective_share, initial_deviation, observation_noise,
    prior_variance, step_size, steps]
conf/head/spline:
  offers: [knots]
conf/hydra/launcher/slurm:
  offers: [account, cpus_per_task, gpus_per_node, max_num_timeout, mem_gb, name, partition, stderr_to_stdout,
    submitit_slurm, timeout_min]
conf/leaderboard:
  offers: [data=demo, min_share, only, origins, origins.every, origins.first, origins.last, out, scale,
    score, targets]
conf/logger/local:
  offers: []
conf/logger/wandb:
  offers: [entity, offline, project]
conf/model/ar:
  offers: [band_factor, cleaning, growth_limit, hindcast_origins, lags, max_neighbours, neighbour_lags,
    own_weight, pooled_weeks, significance, training_weeks]
conf/model/ar_spatial:
  offers: [ar, neighbour_lags]
conf/model/arima:
  offers: [allow_constant, band_factor, cleaning, cumulative, damping, growth_limit, hindcast_origins,
    max_d, max_p, max_q, min_d, window_weeks]
conf/model/baseline:
  offers: [window_weeks]
conf/model/bma:
  offers: [ar@members.ar, ar_spatial@members.ar_spatial, arima@members.arima, enkf@members.enkf, iterations,
    lstm@members.lstm, seir@members.seir, shrinkage, transform, window]
conf/model/boosting:
  offers: [auxiliary_weight, bags, cleaning, feature_share, first_guess, first_guess.damping, first_guess.ratio_memory,
    first_guess.roughness, first_guess.score_memory, huber_bend, leaf_rows, learning_rate, leaves,
    rows, season_block, short_block, trees]
conf/model/corrector:
  offers: [/model@prior=prior, adapt, backbone, backbone.decoder, backbone.filter, backbone.filter.kind,
    backbone.filter.self_loops, backbone.filter.steps, backbone.layers, backbone.linear_skip, backbone.teacher_forcing,
    backbone.units, checkpoint, features, features.cleaning, features.nowcast, features.weeks, hardware,
    head, history, hold_out, hold_out.block_weeks, hold_out.kind, hold_out.share, pretraining, pretraining.batch_size,
    pretraining.decay_epoch, pretraining.epochs, pretraining.learning_rate, pretraining.min_epochs,
    pretraining.steps_per_epoch, pretraining.weight_decay, schedule, schedule.batch_size, schedule.decay_epoch,
    schedule.epochs, schedule.epsilon, schedule.learning_rate, schedule.max_gradient_norm, schedule.min_epochs,
    schedule.patience, schedule.steps_per_epoch, schedule.weight_decay, seeds, weights]
conf/model/corrector_paper:
  offers: [/model@prior=prior, backbone, backbone.decoder, backbone.filter, backbone.filter.kind,
    backbone.filter.self_loops, backbone.filter.steps, backbone.layers, backbone.linear_skip, backbone.teacher_forcing,
    backbone.units, checkpoint, features, features.weeks, hardware, head, history, hold_out, hold_out.block_weeks,
    hold_out.kind, hold_out.share, schedule, schedule.batch_size, schedule.decay_epoch, schedule.epochs,
    schedule.epsilon, schedule.learning_rate, schedule.max_gradient_norm, schedule.min_epochs, schedule.patience,
    schedule.steps_per_epoch, schedule.weight_decay, seeds]
conf/model/enkf:
  offers: [band_factor, cleaning, cumulative, damping, growth_limit, hindcast_origins, level_noise,
    members, observation_noise, slope_noise]
conf/model/forest:
  offers: [leaf_size, residual, sikjalpha_noval@members.sikjalpha_noval, sikjalpha_smooth14@members.sikjalpha_smooth14,
    sikjalpha_smooth7@members.sikjalpha_smooth7, trees, weeks, window]
conf/model/heads:
  offers: [/head@_global_.heads.bootstrap=bootstrap, /head@_global_.heads.dropout=dropout, /head@_global_.heads.mis=mis,
    /head@_global_.heads.quantile=quantile, /head@_global_.heads.sgnht=sgnht, /head@_global_.heads.spline=spline,
    /model@members.bootstrap=corrector, /model@members.dropout=corrector, /model@members.mis=corrector,
    /model@members.quantile=corrector, /model@members.sgnht=corrector, /model@members.spline=corrector,
    members, members.bootstrap, members.bootstrap.head, members.bootstrap.schedule, members.bootstrap.schedule.batch_size,
    members.bootstrap.seeds, members.bootstrap.weights, members.dropout, members.dropout.head, members.dropout.weights,
    members.mis, members.mis.head, members.mis.weights, members.quantile, members.quantile.head, members.quantile.weights,
    members.sgnht, members.sgnht.head, members.sgnht.seeds, members.sgnht.weights, members.spline,
    members.spline.head, members.spline.weights, statistic]
conf/model/hybrid:
  offers: [/model@base.few.members.boosting=boosting, /model@base.few.members.corrector.prior.fallback=metapopulation,
    /model@base.few.members.corrector=corrector, /model@base.few.members.metapopulation=metapopulation,
    /model@base.few.members.seir=seir, /model@base.many.members.boosting=boosting, /model@base.many.members.lstm=lstm,
    /model@base.many.members.pretrained=pretrained, /model@base.many.members.seir=seir, base, base.few,
    base.few.default_weights, base.few.default_weights.boosting, base.few.default_weights.corrector,
    base.few.default_weights.metapopulation, base.few.default_weights.seir, base.few.members, base.few.members.corrector,
    base.few.members.corrector.adapt, base.few.members.corrector.weights, base.few.statistic, base.many,
    base.many.default_weights, base.many.default_weights.boosting, base.many.default_weights.lstm,
    base.many.default_weights.pretrained, base.many.default_weights.seir, base.many.statistic, base.most_places,
    half_life, window]
conf/model/lstm:
  offers: [band_factor, cleaning, clusters, growth_limit, hardware, hindcast_origins, layers, layers.dense_units,
    layers.dropout, layers.output_penalty, layers.units, loss, passes, past_errors, schedule, schedule.batch_size,
    schedule.decay_epoch, schedule.epochs, schedule.learning_rate, schedule.patience, schedule.steps_per_epoch,
    schedule.weight_decay, training_weeks, window_weeks]
conf/model/median:
  offers: [ar@members.ar, ar_spatial@members.ar_spatial, arima@members.arima, enkf@members.enkf, lstm@members.lstm,
    seir@members.seir, sharpness, statistic, weights, window]
conf/model/metapopulation:
  offers: [cleaning, fit_weeks, guiding_power, local_trend, local_trend.degrees_of_freedom, local_trend.persistence,
    local_trend.volatility, mobility, mobility.air_share, mobility.commuter_share, mobility.commuting_law,
    observation, observation.incidence_lead, observation.leading_walk, observation.outlier_deviations,
    observation.shared_noise, runs, shared_trend, shared_trend.degrees_of_freedom, shared_trend.persistence,
    shared_trend.volatility, trend_tolerance, uncleaned_variance]
conf/model/pi_bma:
  offers: [bma, change, fewest_weeks, memory, phases, phases.path, phases.read, phases.read.country,
    phases.read.date_order, phases.read.delimiter, phases.read.encoding, phases.read.sheet]
conf/model/pool:
  offers: [ar@members.ar, ar_spatial@members.ar_spatial, arima@members.arima, enkf@members.enkf, lstm@members.lstm,
    seir@members.seir, sharpness, weights, window]
conf/model/pretrained:
  offers: [cleaning, graph, prior, samples, signals, spread, weights]
conf/model/prior:
  offers: [model_id]
conf/model/recalibrated:
  offers: [/model@base=prior, half_life, window]
conf/model/seir:
  offers: [band_factor, cleaning, design, design.delay_days, design.infections_per_case, design.infectious_days,
    design.latent_days, feedback_weeks, fitting, fitting.ratio_memory, fitting.ratio_weeks, fitting.weeks,
    hindcasts, importation, intervals, outlook, outlook.beta_days, outlook.outlier_deviations, outlook.persistence,
    outlook.pooling, outlook.ramp_days, outlook.seasonal, outlook.weighted, scenario]
conf/model/seir_feedback:
  offers: [bma@feedback, feedback_weeks, seir]
conf/model/sikjalpha:
  offers: [band_factor, case_windows, cleaning, death_lags, death_windows, infections_per_case, persistence,
    selection]
conf/model/sikjalpha_noval:
  offers: [band_factor, case_windows, cleaning, cleaning.dump_factor, cleaning.negatives, cleaning.rule,
    cleaning.smoothing_days, death_lags, death_windows, infections_per_case, persistence, selection]
conf/model/sikjalpha_smooth14:
  offers: [band_factor, case_windows, cleaning, cleaning.dump_factor, cleaning.negatives, cleaning.rule,
    cleaning.smoothing_days, death_lags, death_windows, infections_per_case, persistence, selection]
conf/model/sikjalpha_smooth7:
  offers: [band_factor, case_windows, cleaning, cleaning.dump_factor, cleaning.negatives, cleaning.rule,
    cleaning.smoothing_days, death_lags, death_windows, infections_per_case, persistence, selection]
conf/model/var:
  offers: [band_factor, cleaning, differenced, growth_limit, hindcast_origins, lags, penalty, training_weeks]
conf/peaks/default:
  offers: [/model@members.metapopulation=metapopulation, /model@members.pretrained=pretrained, /model@members.seir=seir,
    least_revision, longest, members, members.pretrained, members.pretrained.samples, samples, smoothing,
    spread, weights, weights.metapopulation, weights.pretrained, weights.seir]
conf/pretrain:
  offers: [corpus, corpus.real_share, corpus.regimes, corpus.regimes.endemic, corpus.regimes.pandemic,
    corpus.regimes.seasonal, corpus.series, data=None, logger=local, name, network, network.blocks,
    network.units, network.width, optimiser, optimiser.learning_rate, optimiser.max_gradient_norm,
    optimiser.precondition_every, optimiser.precondition_up_to, optimiser.warm_up, optimiser.weight_decay,
    out, own, own.share, own.until, seed, series_per_batch, start, steps, trainer, trainer.devices,
    trainer.workers, trainer=cpu, validation, validation.batches, validation.every, validation.seed]
conf/task/ari25:
  offers: [ensemble, first, hub, last, scale, target]
conf/task/covid25:
  offers: [ensemble, first, hub, last, target]
conf/task/eu-cases:
  offers: [ensemble, first, hub, last, scale, target]
conf/task/eu-deaths:
  offers: [ensemble, first, hub, last, scale, target]
conf/task/flu23:
  offers: [ensemble, first, hub, last, target]
conf/task/flu24:
  offers: [data, ensemble, first, hub, last, target]
conf/task/flu25:
  offers: [data, ensemble, first, hub, last, target]
conf/task/ili25:
  offers: [ensemble, first, hub, last, scale, target]
conf/trainer/cpu:
  offers: [accelerator, precision]
conf/trainer/gpu:
  offers: [accelerator, precision]
environment variables:
  offers: [HYBRIDFC_DATA, HYBRIDFC_DOWNLOAD_URL, HYBRIDFC_STORE, NUMBA_CACHE_DIR]
extras:
  offers: [dask, slurm, tune]
forecast():
  offers: [0 data, 1 model, data, model, options, origin, out, targets]
  requires: [data]
hybridfc:
  offers: [Archive, Forecast, Forecaster, HUB_LEVELS, History, HybridfcError, InputError, Snapshot,
    forecast, inspect, load_archive, plot, run_backtest, run_benchmark, score, validate]
hybridfc backtest:
  offers: [--cfg, --config-dir VALUE, --help, --multirun, --repeat VALUE, -h, -m, ARGUMENT VALUE,
    ARGUMENT VALUE...]
hybridfc benchmark:
  offers: [--config-dir VALUE, --help, -h, ARGUMENT VALUE, ARGUMENT VALUE...]
hybridfc check:
  offers: [--help, -h, ARGUMENT VALUE, ARGUMENT VALUE...]
hybridfc forecast:
  offers: [--cfg, --config-dir VALUE, --help, -h, ARGUMENT VALUE, ARGUMENT VALUE...]
hybridfc inspect:
  offers: [--config-dir VALUE, --help, -h, ARGUMENT VALUE, ARGUMENT VALUE...]
hybridfc leaderboard:
  offers: [--help, -h, ARGUMENT VALUE, ARGUMENT VALUE...]
hybridfc pretrain:
  offers: [--cfg, --config-dir VALUE, --help, --multirun, -h, -m, ARGUMENT VALUE, ARGUMENT VALUE...]
hybridfc score:
  offers: [--as-of-column VALUE, --baseline VALUE, --by VALUE, --country auto, --country other, --country
      us, --cumulative, --cumulative false, --cumulative true, --date-column VALUE, --date-order dmy,
    --date-order mdy, --date-order ymd, --decimal comma, --decimal point, --delimiter comma, --delimiter
      pipe, --delimiter semicolon, --delimiter tab, --duplicates first, --duplicates last, --duplicates
      sum, --each VALUE, --encoding VALUE, --exclude VALUE, --help, --location-column VALUE, --log-scale,
    --nowcasts, --out VALUE, --sheet VALUE, --target VALUE, --truth VALUE, --value-column VALUE, --week-end
      friday, --week-end monday, --week-end saturday, --week-end sunday, --week-end thursday, --week-end
      tuesday, --week-end wednesday, --where VALUE, -h, ARGUMENT VALUE, ARGUMENT VALUE...]
  requires: [--truth, ARGUMENT]
hybridfc store:
  offers: [--help, --max-size VALUE, --older-than VALUE, -h, ARGUMENT, ARGUMENT prune]
hybridfc train:
  offers: [--cfg, --config-dir VALUE, --help, --multirun, --repeat VALUE, -h, -m, ARGUMENT VALUE,
    ARGUMENT VALUE...]
hybridfc tune:
  offers: [--config-dir VALUE, --help, --trials VALUE, --workers VALUE, -h, ARGUMENT VALUE, ARGUMENT
      VALUE...]
  requires: [ARGUMENT]
hybridfc validate:
  offers: [--help, --hub VALUE, --replaces VALUE, --strict, -h, ARGUMENT VALUE, ARGUMENT VALUE...]
  requires: [ARGUMENT]
inspect():
  offers: [0 data, data, options, origin, out]
  requires: [data]
load_archive():
  offers: [0 data, data, options]
  requires: [data]
plot():
  offers: [0 forecasts, 1 truth, forecasts, locations, target, truth, weeks]
  requires: [forecasts]
run_backtest():
  offers: [0 data, 1 model, data, model, options]
  requires: [data]
run_benchmark():
  offers: [0 hubs, 1 model, hubs, model, options, out, tasks]
  requires: [hubs]
score():
  offers: [0 forecasts, 1 truth, baseline, by, forecasts, target, truth]
  requires: [forecasts, truth]
subclass of Forecaster:
  offers: []
  requires: [forecast]
validate():
  offers: [0 submission, 1 hub, hub, strict, submission]
  requires: [submission]
