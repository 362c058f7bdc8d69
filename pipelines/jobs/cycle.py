"""From the store to a forecast in memory."""

import hashlib
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from pipelines.jobs.estimates import WINDOW, Estimates
from pipelines.jobs.history import STEP, history_on, history_readings
from pipelines.jobs.parameters import in_force, process_digest
from pipelines.jobs.weather import supplied_flow
from pipelines.plantfile.model import day_of, time_of, timeline
from pipelines.plantfile.schema import PlantFile
from pipelines.store.base import Store
from twin.durations import DAY
from twin.forecast.caveats import caveats, why_no_forecast
from twin.forecast.forecaster import PAGES_A_DAY, Forecaster
from twin.forecast.measurements import Measurements, measurements_of
from twin.forecast.outlook import Outlook
from twin.forecast.signals import signals_of
from twin.forecast.unknowns import Unknowns
from twin.history.replay import LEAD
from twin.messages import say
from twin.signals import FLOW

_LAYOUT = 1  # of the stored pages; those of another are worked out again


@dataclass(frozen=True)
class Cycle:
    """An `outlook`, or the `reason` why there is none. Its estimate of the past is new after the day `revised_from`."""

    outlook: Outlook | None = None
    reason: str | None = None
    revised_from: float = -np.inf
    measurements: dict[str, Measurements] = field(default_factory=dict)


def run_cycle(plant: PlantFile, store: Store, at: pd.Timestamp, remember: bool) -> Cycle:
    """Estimate the state at `at` and look ahead. With `remember`, the next cycle can go on from this one."""
    readings = history_readings(plant, store, at - (WINDOW - LEAD) * DAY, at)
    readings = readings.astype(dict.fromkeys(("signal", "source", "flag", "kind"), "category"))  # far quicker to filter
    measurements, today = measurements_of(readings), day_of(plant, at)
    if reason := why_no_forecast(measurements, today, WINDOW):
        return Cycle(reason=reason, measurements=measurements)

    first, end = _pages(measurements, today)
    measurements = {s: m for s, m in measurements.items() if not m.online or m.days[-1] > first / PAGES_A_DAY}
    times = pd.date_range(time_of(plant, first / PAGES_A_DAY), at.ceil(STEP), freq=STEP)
    history, plants = history_on(plant, readings, times), timeline(plant)
    parameters = in_force(plant, store, at, history)
    signals = signals_of(plants.at(today), history, measurements, (limit.signal for limit in plant.permit))
    unknowns = Unknowns(parameters.estimate, history.sewage, parameters.fall)
    forecaster = Forecaster(plants, history, unknowns, measurements, signals, plant.forecast.horizon * 24)

    described = (_LAYOUT, process_digest(plant), plant.changes, plant.timezone, plant.forecast.horizon)
    learned = (signals.modelled, signals.estimated, unknowns.names, parameters.estimate.parameters)
    estimates = Estimates(store, at, hashlib.sha256(repr((described, learned)).encode()).hexdigest()[:16], readings)
    caught_up = estimates.catch_up(forecaster, first, end)
    if remember:
        estimates.save(caught_up)

    flow, notes = supplied_flow(plant, at, forecaster, measurements)
    outlook = forecaster.outlook(caught_up.belief, caught_up.pages, estimates.emulator(forecaster, end, remember), flow)
    notes += caveats(history, measurements, signals.forecast, today)
    if parameters.fitted_at is None:
        notes.append(say("The model has not been fitted to this plant yet, so it leans on the latest readings."))
    revised_from = (end - len(caught_up.beliefs)) / PAGES_A_DAY
    return Cycle(replace(outlook, notes=tuple(notes)), None, revised_from, measurements)


def _pages(measurements: dict[str, Measurements], today: float) -> tuple[int, int]:
    """The first page that has readings, but at least a day back, and the page that is not yet over."""
    known = [measurements[FLOW]] if FLOW in measurements else measurements.values()
    begun = min(min(m.days[0] - m.spans[0] for m in known), today - 1)
    first = max(np.floor(begun * PAGES_A_DAY), np.ceil((today - WINDOW) * PAGES_A_DAY))
    return int(first), int(np.floor(today * PAGES_A_DAY + 1e-8))
