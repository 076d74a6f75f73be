"""The SIFs as they are operated, from the site's records. Dates are ISO text, and times are in hours."""

from dataclasses import dataclass, field

from riskflow.results.sifs import Verdict

# Printed after a SIF's ID, in words that cannot be taken for the design's verdict.
AS_OPERATED: dict[str, str] = {
    "pass": "passes as operated",
    "fail": "fails as operated",
    "incomplete": "is incomplete as operated",
}
RATES, TEST_DATES, BYPASSES, DEMANDS = "failure rates", "test dates", "time in bypass", "demand rate"
FAILED_DEMAND, TRIPS, RECORDS = "failure on demand", "spurious trips", "missing records"
OTHER_SIF = "another SIF"
SIGNIFICANT = 0.05  # a record that is less likely than this contradicts the assumption


@dataclass(frozen=True)
class DeviceRecord:
    """One device's λDU, per hour, as designed and as the site has found it. `rate` is the one used."""

    device: str
    failures: int  # dangerous undetected
    hours: float  # of service, as far as proof tests have shown it
    design_rate: float | None
    rate: float | None
    rate_70: float | None  # the site's own 70% upper bound
    site_rate: float | None
    posterior_mean: float | None
    posterior_70: float | None
    chance: float | None  # of so many failures or more, at the design's rate
    items: int
    sifs: tuple[str, ...]
    source: str

    @property
    def is_worse(self) -> bool:
        """Whether it does worse than the design assumes."""
        return (self.rate or 0.0) > self.design_rate if self.design_rate else self.failures > 0


@dataclass(frozen=True)
class OverdueTest:
    """A test that was overdue when the records end.

    `risk` is what doing it would take off the PFD or PFH of that day, in targets, summed over its SIFs.
    """

    tag: str
    kind: str  # proof or partial
    interval: float
    last_test: str | None
    due: str
    days: int
    risk: float
    sifs: tuple[str, ...]
    source: str


@dataclass(frozen=True)
class IntervalAdvice:
    """A proof test interval that must be shortened, or that may be lengthened."""

    sif: str
    subsystem: str
    interval: float
    proposed: float
    source: str


@dataclass(frozen=True)
class OperatedSif:
    """One SIF as operated. `pfd` is the average through its history, and PFHs are per hour.

    The `from_` figures are what each cause adds to the design's PFDavg or PFH. They lead to `projected`, which
    is over the design's span of time, and so takes no credit for equipment being young.
    """

    id: str
    verdict: Verdict
    design_verdict: Verdict
    mode: str  # as designed
    pfd: float | None
    required_pfd: float | None
    pfh: float | None
    required_pfh: float | None
    required_sil: int | None
    design: float | None
    design_required: float | None
    from_rates: float | None
    from_test_dates: float | None
    from_bypasses: float | None
    projected: float | None
    demands: int
    demand_rate: float | None  # per year
    lopa_demand_rate: float | None
    demand_chance: float | None  # of so many or more, at the LOPA's rate
    demand_factor: float  # by which they contradict the LOPA, or else 1
    is_high_demand: bool  # by its record
    failed_demands: int
    spurious_trips: int
    expected_trips: float | None
    trip_chance: float | None
    tests: int
    failed_tests: int
    late_tests: int
    bypass_hours: float  # of the whole SIF or any of its tags
    overdue: tuple[str, ...]
    moved_by: tuple[str, ...]  # the causes of a verdict that is not the design's
    reasons: tuple[str, ...]  # why it does not pass, each with its remedy
    source: str
    times: tuple[float, ...] = field(default=(), metadata={"json": None})  # of PFD(t), to draw
    values: tuple[float, ...] = field(default=(), metadata={"json": None})

    @property
    def achieved(self) -> float | None:
        """The PFDavg of its history in low demand, and otherwise its PFH."""
        return self.pfd if self.mode == "low" else self.pfh

    @property
    def required(self) -> float | None:
        """The target for that figure."""
        return self.required_pfd if self.mode == "low" else self.required_pfh

    @property
    def words(self) -> str:
        """Its verdict, to follow its ID."""
        return AS_OPERATED[self.verdict]


@dataclass(frozen=True)
class Operations:
    """The periodic assessment: what the records show from `start` to `end`, and what to do about it."""

    start: str | None
    end: str | None
    hours: float
    devices: tuple[DeviceRecord, ...]
    sifs: tuple[OperatedSif, ...]
    overdue: tuple[OverdueTest, ...]  # the riskiest first
    intervals: tuple[IntervalAdvice, ...]
    gaps: tuple[str, ...]  # in the records, that keep every SIF from passing
