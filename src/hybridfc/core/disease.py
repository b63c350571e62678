"""The natural history of a disease, as a data set declares it."""

import math
from dataclasses import dataclass, fields

from hybridfc.core.errors import require

OUTCOMES = ("cases", "admissions", "deaths")


@dataclass(frozen=True)
class Outcome:
    """The share of infections that a signal counts, and the mean days until it does."""

    share: float
    delay_days: float


@dataclass(frozen=True)
class Disease:
    """The defaults describe an unnamed acute respiratory infection.

    Attributes:
        latent_days: Mean time from infection to infectiousness.
        infectious_days: Mean time for which a person is infectious.
        susceptible_share: The share of people who can be infected, recent infections aside.
        immunity_days: Mean time for which an infection protects.
        seasonal_amplitude: How far log transmissibility swings about its yearly mean.
        seasonal_peak_day: The day of the year on which it peaks north of the equator.
        severity_per_year: The rise, per year of age, in the log risk of admission and death.
        case_share: Reported cases per infection; likewise admissions and deaths.
        case_delay_days: Mean time from infection to the report; likewise admissions and deaths.
        infections_per_year: Per person. It sets how fast immunity builds up where the people
            behind a series are unknown, as they are for rates and proportions.
        highest_weekly_share: The most people that one week infects, as a share of all. Counts that
            imply more mean that more infections are counted than assumed.
    """

    name: str = "generic"
    latent_days: float = 3.0
    infectious_days: float = 3.0
    susceptible_share: float = 0.8
    immunity_days: float = 365.0
    seasonal_amplitude: float = 0.0
    seasonal_peak_day: float = 1.0
    severity_per_year: float = 0.0
    case_share: float = 0.2
    case_delay_days: float = 7.0
    admission_share: float = 0.005
    admission_delay_days: float = 9.0
    death_share: float = 0.001
    death_delay_days: float = 21.0
    infections_per_year: float = 0.25
    highest_weekly_share: float = 0.06

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self) if field.name != "name"):
            value = getattr(self, name)
            require(
                isinstance(value, int | float) and 0 <= value < math.inf,
                f"disease.{name} is {value!r}; it must be a finite number, not negative",
            )
            if name.endswith("_share"):
                require(0 < value <= 1, f"disease.{name} must be above 0 and at most 1")
            if name.endswith("_days"):
                require(value >= 1, f"disease.{name} must be at least 1")
        require(self.infections_per_year > 0, "disease.infections_per_year must be above 0")

    def outcome(self, signal: str) -> Outcome:
        """How a signal arises from infections. One of another name is read as cases."""
        if signal == "admissions":
            return Outcome(self.admission_share, self.admission_delay_days)
        if signal == "deaths":
            return Outcome(self.death_share, self.death_delay_days)
        return Outcome(self.case_share, self.case_delay_days)
