"""One forecast cycle: catch up with the readings, try the model on the recent past, and look ahead."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from twin.forecast.analogues import analogues_of
from twin.forecast.bands import Band, balanced_band, sampled_band, sensor_band
from twin.forecast.correction import Correction, Hindcasts
from twin.forecast.course import Course
from twin.forecast.drivers import Drivers
from twin.forecast.emulator import Emulator
from twin.forecast.estimation import Belief, Estimator
from twin.forecast.influent import Influent
from twin.forecast.measurements import Measurements
from twin.forecast.outlook import Outlook
from twin.forecast.patterns import ROWS_A_DAY, ROWS_AN_HOUR, STEP, running_mean
from twin.forecast.precedents import Precedents, wet_rows
from twin.forecast.projection import Projection, mirrored, project
from twin.forecast.signals import Signals
from twin.forecast.unknowns import Unknowns
from twin.history.record import History
from twin.history.replay import settings_of
from twin.messages import say
from twin.plant.results import State
from twin.plant.timeline import Timeline
from twin.signals import FLOW

PAGES_A_DAY = 4
_PAGE_HOURS = 24 // PAGES_A_DAY
_ISSUE_HOURS = (2, 4, 6)  # of a page, after which a past forecast is tried
_LEAST_ROWS = 2 * ROWS_A_DAY  # past forecasts reach this far at the least, to span a day's composite sample
_SETTLING = 2.0  # days after a start from nothing in which errors say more of the start than of the model
_MEMBERS = 32
_STEERED_MEMBERS = 16  # a learned controller stops the solver every half hour, which is slow


@dataclass(frozen=True)
class Page:
    """Six hours of the past, the `number`th since day zero: `estimates[row, signal]` of the estimated signals, and
    `hindcasts[hour ahead, signal, issue]` of the modelled ones."""

    number: int
    estimates: np.ndarray
    hindcasts: np.ndarray


class Forecaster:
    """All that is learned from a `history` whose days are whole quarter hours, for forecasts of so many `hours`."""

    def __init__(
        self,
        timeline: Timeline,
        history: History,
        unknowns: Unknowns,
        measurements: Mapping[str, Measurements],
        signals: Signals,
        hours: float,
    ) -> None:
        history = _with_probes_zeroed(history, unknowns.probe_zero)
        self._timeline, self._history, self._measurements, self.signals = timeline, history, measurements, signals
        self._days, self._count = history.all_days, int(np.ceil(hours * ROWS_AN_HOUR)) + 1
        self._hindcast_rows = max(int(np.ceil(hours)) * ROWS_AN_HOUR, _LEAST_ROWS)
        self.unknowns = unknowns
        influent = Influent(history, self.unknowns.held)
        self.estimator = Estimator(timeline, history, self.unknowns, influent, signals.estimated)
        self.sensors = {signal: m.known_by(self._days) for signal, m in measurements.items() if m.online}
        self._drivers = Drivers(timeline, history, influent, self.sensors)
        self._analogues = analogues_of(self._days, self.sensors, history, influent.load)
        self._wet = wet_rows(self.flow)

    def pages(self, belief: Belief, count: int) -> tuple[list[Page], list[Belief]]:
        """The next so many pages, and the belief at the end of each."""
        estimates, beliefs, starts = [], [], []
        for _ in range(count):
            for hour in range(1, _PAGE_HOURS + 1):
                belief, estimate = self.estimator.step(belief)
                estimates.append(estimate)
                if hour in _ISSUE_HOURS:
                    starts.append((belief.day, *self.estimator.best(belief)))
            beliefs.append(belief := belief.as_stored())
        if not count:
            return [], []
        by_page = np.concatenate(estimates).reshape(count, -1, len(self.signals.estimated)).astype(np.float32)
        hindcasts = np.split(np.concatenate(list(self._hindcasts(starts)), axis=2).astype(np.float32), count, axis=2)
        numbers = [round(belief.day * PAGES_A_DAY) - 1 for belief in beliefs]
        return [Page(*parts) for parts in zip(numbers, by_page, hindcasts, strict=True)], beliefs

    def _hindcasts(self, starts: Sequence[tuple[float, State, np.ndarray]]) -> Iterator[np.ndarray]:
        """Forecasts from many days run as members of one ensemble, unless the plant's behaviour hangs on the clock."""
        ahead = np.arange(self._hindcast_rows + 1) * STEP

        def company(start: tuple[float, State, np.ndarray]) -> object:
            first, last = self._timeline.at(start[0]), self._timeline.at(start[0] + ahead[-1])
            return first if first is last and not first.switches else start[0]

        for _, group in groupby(starts, company):
            days, states, vectors = zip(*group, strict=True)
            start = State(states[0].names, np.hstack([state.values for state in states])), np.hstack(vectors)
            rows = np.array([self.estimator.row_of(day) for day in days])
            run = project(self._timeline, self._drivers, self.unknowns, start, rows, days[0] + ahead)
            yield run.run(self.signals.modelled)[::ROWS_AN_HOUR]

    def outlook(
        self, belief: Belief, pages: Sequence[Page], emulator: Emulator | None, supplied_flow: np.ndarray | None = None
    ) -> Outlook:
        """The forecast from the end of the history, given its `pages` and the `belief` at the end of the last.

        `supplied_flow` is a forecast from outside for each row ahead, NaN where it says nothing.
        """
        estimates = [page.estimates for page in pages]
        while left := len(self._days) - 1 - self.estimator.row_of(belief.day):
            belief, estimate = self.estimator.step(belief, min(left, ROWS_AN_HOUR))
            estimates.append(estimate)
        past = dict(zip(self.signals.estimated, np.concatenate(estimates).astype(float).T, strict=True))
        if "plant.srt" in past:  # a waste pump that runs by the hour makes nonsense of the age at an instant
            past["plant.srt"] = 1 / np.maximum(running_mean(1 / np.maximum(past["plant.srt"], 1e-3), 24), 1e-3)

        rng = np.random.default_rng(0)  # the same draws every hour, so that the odds move only when the plant does
        members = _STEERED_MEMBERS if self._drivers.feedback else _MEMBERS
        directions = mirrored(rng, (belief.contents.shape[1] - 1,), members).clip(-2.5, 2.5)
        # The correction knows only the plant as it has been, and would take most of a planned change's effect away.
        as_it_is = self._timeline.until(self._days[-1])
        run = self._projection(as_it_is, self.estimator.members(belief, directions), rng)
        ensembles = dict(zip(self.signals.modelled, run.run(self.signals.modelled).transpose(1, 0, 2), strict=True))

        bands, reasons = {}, dict(self.signals.reasons)
        emulated = emulator.forecasts(self.sensors, self.flow) if emulator else {}
        for signal in self.signals.forecast:
            band = self._band(signal, ensembles.get(signal), past.get(signal), pages, emulated.get(signal))
            if np.isfinite(band.centre).any():
                bands[signal] = band
            else:
                reasons[signal] = say("{signal} is in a tank that is out of service.", signal=signal)
        settings = {name: float(x) for name, x in settings_of(self.unknowns.values(belief.unknowns[:, 0])).items()}
        past |= {signal: band.unbiased(past[signal]) for signal, band in bands.items() if signal in past}
        past_days = self._days[-len(next(iter(past.values()))) :]
        modelled = tuple(signal for signal in self.signals.modelled if signal in bands)
        outlook = Outlook(run.central(), bands, modelled, past_days, past, settings, reasons)
        if supplied_flow is None and not self._timeline.changes_during(run.days):
            return outlook
        foretold = self._projection(self._timeline, self.estimator.best(belief), None, supplied_flow)
        return replace(outlook, supplied=foretold)

    def _projection(
        self,
        timeline: Timeline,
        start: tuple[State, np.ndarray],
        rng: np.random.Generator | None,
        supplied_flow: np.ndarray | None = None,
    ) -> Projection:
        rows, days = np.full(start[1].shape[1], len(self._days) - 1), self.days_ahead
        return project(timeline, self._drivers, self.unknowns, start, rows, days, rng, supplied_flow)

    @property
    def days_ahead(self) -> np.ndarray:
        return self._days[-1] + np.arange(self._count) * STEP

    @property
    def flow(self) -> Course:
        return self._drivers.courses[FLOW]

    @property
    def flow_ahead(self) -> np.ndarray:
        """With no new rain."""
        return self.flow.ahead(np.array([len(self._days) - 1]), np.arange(self._count))[:, 0].clip(min=0.0)

    def _band(
        self,
        signal: str,
        ensemble: np.ndarray | None,
        past: np.ndarray | None,
        pages: Sequence[Page],
        emulated: np.ndarray | None,
    ) -> Band:
        measured = self._measurements.get(signal)
        settled = pages[min(round(_SETTLING * PAGES_A_DAY), len(pages) // 4) :]
        issues = [page.number / PAGES_A_DAY + hour / 24 for page in settled for hour in _ISSUE_HOURS]
        rows = np.array([self.estimator.row_of(day) for day in issues], int)
        if ensemble is None or past is None:
            ensemble, estimate, hindcasts = self._by_habit(self._measurements[signal], rows)
        else:
            estimate = np.append(np.full(len(self._days) - len(past), np.nan), past)
            column = self.signals.modelled.index(signal)
            empty = np.empty((self._hindcast_rows // ROWS_AN_HOUR + 1, 0))
            hindcasts = Hindcasts(rows, np.hstack([empty, *(page.hindcasts[:, column] for page in settled)]))
        if signal == "effluent.flow" and measured is None and FLOW in self._measurements:
            return balanced_band(ensemble)
        if measured is None or not measured.online:
            return sampled_band(ensemble, self._days, measured, hindcasts)
        learned = [x for x in (self._analogues.forecasts(measured.at(self._days)), emulated) if x is not None]
        precedents = Precedents(self._days, self.sensors[signal], self._wet, learned)
        correction = Correction(
            self._days, measured, estimate, hindcasts, precedents, self._drivers.foreseen(rows, hindcasts.leads)
        )
        return sensor_band(ensemble, correction, self._stale_rows, measured, self._drivers.novelty)

    def _by_habit(self, measured: Measurements, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, Hindcasts]:
        """For a signal that the model knows nothing of, its own course stands in for the model."""
        leads, last = np.arange(0, self._hindcast_rows + 1, ROWS_AN_HOUR), np.array([len(self._days) - 1])
        if not measured.online:
            level = float(np.median(measured.values))
            flat = np.full((self._count, _MEMBERS), level)
            return flat, np.full(len(self._days), level), Hindcasts(rows, np.full((len(leads), len(rows)), level))
        course = Course(self._days, measured.known_by(self._days))
        misses = course.misses(self._count - 1, _MEMBERS - 1, np.random.default_rng(0))
        ensemble = np.maximum(course.ahead(last, np.arange(self._count)) + np.pad(misses, ((0, 0), (1, 0))), 0.0)
        return ensemble, course.values, Hindcasts(rows, np.maximum(course.ahead(rows, leads), 0.0))

    @property
    def _stale_rows(self) -> int:
        """For how long the flow has been a guess."""
        open_gaps = [start for start, end in self._history.gaps.get(FLOW, ()) if end >= self._days[-1] - 1e-6]
        return round((self._days[-1] - open_gaps[0]) / STEP) if open_gaps and self._history.sewage.flow_by_hour else 0


def _with_probes_zeroed(history: History, zero: float) -> History:
    probes = {name: np.maximum(history.all_measured[name] - zero, 0.0) for name in history.probes}
    return replace(history, all_measured={**history.all_measured, **probes})
