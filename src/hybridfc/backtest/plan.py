"""A model and its inputs as a graph, in which equal models are one node."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from hybridfc.core.archive import Archive
from hybridfc.core.errors import require
from hybridfc.core.forecaster import Forecaster
from hybridfc.core.published import Published
from hybridfc.system.fingerprints import fingerprint
from hybridfc.system.learned import Learned, learned_parts


@dataclass(frozen=True)
class PlannedModel:
    """A model as adapted to the data. `identity` digests its settings, code and inputs."""

    identity: str
    model: Forecaster = field(compare=False)
    inputs: Mapping[str, "PlannedModel"] = field(compare=False)

    @property
    def depth(self) -> int:
        """Zero for a model without inputs. Nodes of one depth can run side by side."""
        return max((node.depth + 1 for node in self.inputs.values()), default=0)

    @property
    def learned(self) -> tuple[Learned, ...]:
        """The weights of the model and of all its inputs, each once."""
        parts = learned_parts(self._models)
        return tuple({part.digest: part for part in parts}.values())

    @property
    def teams(self) -> list[str]:
        """Those whose published forecasts the model or its inputs ask for, each once."""
        asked = (str(model.model_id) for model in self._models if isinstance(model, Published))
        return list(dict.fromkeys(asked))

    @property
    def _models(self) -> list[Forecaster]:
        return [self.model, *(node.model for _, node in self.descendants())]

    def descendants(self) -> Iterator[tuple[str, "PlannedModel"]]:
        """All direct and indirect inputs with their names, nearest first."""
        waiting = list(self.inputs.items())
        for name, node in waiting:
            yield name, node
            waiting.extend(node.inputs.items())


def plan(model: Forecaster, archive: Archive) -> PlannedModel:
    """Adapt a model and all its inputs to the data, which says at once what is lacking."""
    require(isinstance(model, Forecaster), f"{type(model).__name__} does not subclass Forecaster")
    model = model.for_data(archive.facts, archive.places)
    declared = model.inputs()
    inputs = {name: plan(member, archive) for name, member in declared.items()}
    identity = fingerprint(
        [
            fingerprint(model, skip=list(declared.values())),
            {name: node.identity for name, node in inputs.items()},
        ]
    )
    return PlannedModel(identity, model, inputs)
