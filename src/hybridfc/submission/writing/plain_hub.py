"""The rules for a forecast that goes to no hub: those of FluSight, on the data's own places."""

from zoneinfo import ZoneInfo

from hybridfc.config.targets import peak_weeks
from hybridfc.core.calendar import reference_date, target_end_date
from hybridfc.core.facts import CEILINGS
from hybridfc.core.levels import HUB_LEVELS, level_text
from hybridfc.core.snapshot import Snapshot
from hybridfc.formats.us_places import NATION
from hybridfc.hubs.config import Choices, Hub, ModelTask, OutputType, Round, SampleRules, Target
from hybridfc.submission.writing.request import MOST_SAMPLES
from hybridfc.targets.derived import Derivation, derived_targets
from hybridfc.targets.rate_change import RATE_CHANGES
from hybridfc.targets.season import nearest_season

COLUMN_TYPES = {
    "reference_date": "Date",
    "target": "character",
    "horizon": "integer",
    "target_end_date": "Date",
    "location": "character",
    "output_type": "character",
    "output_type_id": "character",
    "value": "double",
}


def plain_hub(snapshot: Snapshot, target: str) -> Hub:
    """One round, which takes all that can be made from the snapshot."""
    round_id = str(reference_date(snapshot.origin))
    horizons = range(-1, snapshot.facts.horizons)
    ends = tuple(str(target_end_date(snapshot.origin, horizon)) for horizon in horizons)
    highest = CEILINGS[snapshot.facts.unit]

    def task(name: str, outputs: dict[str, OutputType], *, is_weekly: bool = True) -> ModelTask:
        task_ids = {
            "reference_date": Choices(optional=(round_id,)),
            "target": Choices(optional=(name,)),
            "horizon": Choices(optional=tuple(map(str, horizons)) * is_weekly),
            "target_end_date": Choices(optional=ends * is_weekly),
            "location": Choices(optional=(*snapshot.places.codes, NATION)),
        }
        about = Target(name, {"target": name}, "week", snapshot.facts.unit, name == target)
        return ModelTask(task_ids, outputs, (about,))

    sampling = SampleRules(1, MOST_SAMPLES, ("reference_date", "target"), integer_ids=False)
    quantile = OutputType(Choices(tuple(map(level_text, HUB_LEVELS))), maximum=highest)
    outputs = {
        "quantile": quantile,
        "median": OutputType(Choices(), maximum=highest),
        "sample": OutputType(Choices(), maximum=highest, samples=sampling),
    }
    usual = peak_weeks(None, target, snapshot.places, snapshot.facts)
    weeks = tuple(map(str, nearest_season(snapshot.origin, usual)))
    derived = {
        Derivation.RATE_CHANGE: {"pmf": OutputType(Choices(RATE_CHANGES), maximum=1.0)},
        Derivation.PEAK_SIZE: {"quantile": quantile},
        Derivation.PEAK_WEEK: {"pmf": OutputType(Choices(weeks), maximum=1.0)},
    }
    tasks = (
        task(target, outputs),
        *(
            task(name, derived[how], is_weekly=how is Derivation.RATE_CHANGE)
            for name, how in derived_targets(target).items()
        ),
    )
    only = Round((round_id,), "reference_date", tasks, ("target_end_date",), ("csv", "parquet"))
    return Hub(None, "", ZoneInfo("UTC"), "model-output", (only,), COLUMN_TYPES)
