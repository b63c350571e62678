"""`hybridfc pretrain`: make weights for the pretrained network, or a sweep of them."""

from hybridfc.cli.arguments import Parser

EXAMPLES = """\
examples:
  hybridfc pretrain out=DIR                       # as the shipped weights were made
  hybridfc pretrain steps=20 out=DIR              # a short trial
  hybridfc pretrain trainer=gpu trainer.devices=4 logger=wandb out=DIR
  hybridfc pretrain start=shipped data=table data.path=FILE steps=1000 out=DIR
  hybridfc pretrain -m network.width=96,192 seed=0,1 hydra/launcher=slurm out=DIR

The same command resumes in DIR. Then use the weights:
  hybridfc train experiment=pretrained model.weights=DIR/weights.safetensors
"""


def main(arguments: list[str]) -> int:
    """Run what the options ask for. Libraries load only once they are needed."""
    parser = Parser("pretrain", "Teach the network on simulated and real epidemics.", EXAMPLES)
    parser.add_overrides()
    modes = parser.add_mutually_exclusive_group()
    modes.add_argument("--cfg", action="store_true", help="print every setting, and stop")
    modes.add_argument(
        "-m", "--multirun", action="store_true", help="run every combination of KEY=A,B,..."
    )
    options = parser.parse_intermixed_args(arguments)
    if options.cfg:
        from hybridfc.cli.train import show_config

        show_config(options, "pretrain")
        return 0

    from hybridfc.runs.pretraining import PRETRAIN, pretrain
    from hybridfc.runs.sweep import sweep

    if options.multirun:
        return 0 if sweep(options.overrides, options.config_dir, PRETRAIN) else 1
    pretrain(options.overrides, options.config_dir)
    return 0
