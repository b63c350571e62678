_target_: hybridfc.backtest.processes.Processes
workers: null  # counting the command itself; by default up to four, once the work proves long
