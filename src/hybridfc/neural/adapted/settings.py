"""Which of a corrector's settings the pretrained weights fit."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass, replace

from hybridfc.neural.backbone import Backbone
from hybridfc.neural.dcrnn import Dcrnn
from hybridfc.neural.diffusion import Filter
from hybridfc.neural.examples import Features
from hybridfc.neural.trends import Trends

# As in conf/model/corrector.yaml. Any other network is one that the user has asked for.
USUAL_BACKBONE = Dcrnn(units=12, filter=Filter("random_walk", self_loops=False), linear_skip=True)


def misfits(features: Features, backbone: Backbone) -> list[str]:
    """The settings that call for a network of their own, as the command line names them."""
    usual_features, usual_backbone = Trends(), USUAL_BACKBONE
    if isinstance(features, Trends):
        usual_features = replace(features, weeks=usual_features.weeks)
    if backbone.separate_horizons:
        usual_backbone = replace(usual_backbone, decoder="per_horizon")
    if not reads_graph(backbone):
        usual_backbone = replace(usual_backbone, filter=replace(usual_backbone.filter, steps=0))
    return [
        *_differences("model.features", features, usual_features),
        *_differences("model.backbone", backbone, usual_backbone),
    ]


def reads_graph(backbone: Backbone) -> bool:
    """False if the settings ignore the graph, as the pretrained network can too."""
    return not isinstance(backbone, Dcrnn) or backbone.filter.steps > 0


def _differences(key: str, given: object, usual: object) -> Iterator[str]:
    if is_dataclass(usual) and type(given) is type(usual):
        for name in (field.name for field in fields(usual)):
            yield from _differences(f"{key}.{name}", getattr(given, name), getattr(usual, name))
    elif given != usual:
        yield f"{key}={type(given).__name__ if is_dataclass(usual) else given}"
