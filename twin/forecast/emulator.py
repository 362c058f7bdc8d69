"""How ammonium and air have moved one another at this plant, learned from its sensors alone.

A controller that the plant file does not describe can swing the ammonium in a cycle of its own, which the process model
gets out of step with. Networks that are trained to carry the readings twelve hours on keep in step for longer.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from twin.forecast.course import Course
from twin.forecast.network import Cases, Networks, trained, trajectories, untrained
from twin.forecast.patterns import (
    ROWS_A_DAY,
    ROWS_AN_HOUR,
    STEP,
    hourly_rows,
    latest_rows,
    level_and_trends,
    running_mean,
    waves,
)
from twin.signals import AERATION, is_ammonium, split

_STRIDE = 2  # rows in one step
_STEPS = 24
_FOLDS, _BATCHES, _BATCH = 5, 400, 24
_LEAST_DAYS, _MOST_DAYS = 7, 27
_MOST_AIR, _AIR_WORTH = 6, 0.3  # signals, and what an error in one counts against one in ammonium
_CLOCK = 0.25  # the size of the daily waves among the inputs: small, so that they have to earn their weights
_ECHO = 6 * ROWS_AN_HOUR  # for so long after a fold, the features still tell of it


@dataclass(frozen=True)
class Emulator:
    """`networks` for the roots of `signals` and of the flow, each less its row of `scales[0]` and over `scales[1]`.

    Network i was not shown the days between `edges` i and i + 1, and none was shown a day after the last edge.
    """

    signals: tuple[str, ...]
    scales: np.ndarray
    feature_spreads: np.ndarray
    edges: tuple[float, ...]
    networks: Networks

    def forecasts(self, sensors: Mapping[str, np.ndarray], flow: Course) -> dict[str, np.ndarray]:
        """For each ammonium sensor, [step, row] from whole hours and the last row. NaN elsewhere, or if it is silent.

        Each is made under the flow that was then expected, by networks that had not seen what followed.
        """
        days, roots = flow.days, _roots(self.signals, sensors, flow)
        rows = np.append(hourly_rows(days), len(days) - 1)
        signals, features = _starts(days, (roots - self.scales[0]) / self.scales[1])
        middles = np.arange(1, _STEPS * _STRIDE, _STRIDE)
        ahead = (np.sqrt(np.maximum(flow.ahead(rows, middles), 0.0)) - self.scales[0, -1]) / self.scales[1, -1]
        inputs = _inputs(days[rows] + middles[:, None] * STEP, ahead)
        cases = Cases(signals[None, rows], features[None, rows] / self.feature_spreads, inputs[:, None])
        runs = trajectories(self.networks, cases) * self.scales[1, :-1] + self.scales[0, :-1]

        folds = np.maximum(np.searchsorted(self.edges, days[rows]) - 1, 0)
        unseen = (folds == np.arange(_FOLDS)[:, None]) | (folds == _FOLDS)
        result = {}
        for column, signal in enumerate(self.signals):
            if is_ammonium(signal):
                values = runs[..., column].clip(0.0, np.nanmax(roots[:, column])) ** 2
                fresh = rows - latest_rows(roots[:, column])[rows] <= ROWS_AN_HOUR
                result[signal] = np.full((len(runs), len(days)), np.nan)
                result[signal][:, rows[fresh]] = ((values * unseen).sum(axis=1) / unseen.sum(axis=0))[:, fresh]
        return result


def learn_emulator(sensors: Mapping[str, np.ndarray], flow: Course, until: float) -> Emulator | None:
    """From readings on the grid of the `flow`, up to a day. None without a week of an ammonium sensor."""
    taught = (flow.days > until - _MOST_DAYS) & (flow.days <= until)
    names = _chosen({name: values[taught] for name, values in sensors.items()})
    if not names:
        return None
    days, roots = flow.days[taught], _roots(names, sensors, flow)[taught]
    middle = np.nanmean(roots, axis=0)
    scales = np.array([middle, np.nanstd(roots, axis=0) + 0.01 * middle + 1e-6], np.float32)
    scaled = ((roots - scales[0]) / scales[1]).astype(np.float32)
    signals, features = _starts(days, scaled)
    spreads = features.std(axis=0) + np.float32(0.01)
    everywhere = Cases(signals, features / spreads, _inputs(days, scaled[:, -1]))

    ammonium = np.array([is_ammonium(name) for name in names])
    worths = np.where(ammonium, 1.0, _AIR_WORTH)
    worths = (np.isfinite(scaled[:, :-1]) * worths / (worths.sum() * _STEPS * _BATCH)).astype(np.float32)
    measured = np.flatnonzero(worths[:, ammonium].any(axis=1))
    edges = np.quantile(measured, np.linspace(0, 1, _FOLDS + 1)).astype(int)
    rng = np.random.default_rng(0)
    networks = untrained(_FOLDS, len(names), features.shape[1], everywhere.inputs.shape[1], rng)
    batches = _batches(everywhere, worths, measured[measured < len(days) - _STEPS * _STRIDE], edges, rng)
    return Emulator(names, scales, spreads, tuple(days[edges].tolist()), trained(networks, batches, _BATCHES))


def _chosen(sensors: Mapping[str, np.ndarray]) -> tuple[str, ...]:
    """The ammonium sensors, and the measures of air that follow them most closely."""
    table = pd.DataFrame({name: values for name, values in sensors.items() if split(name)[0] != "influent"})
    names = [n for n in table.columns if table[n].std() > 0 and _hours_known(sensors[n]) >= 24 * _LEAST_DAYS]
    ammonium = [name for name in names if is_ammonium(name)]
    air = [name for name in names if split(name)[1] in AERATION]
    if not ammonium or not air:
        return tuple(ammonium)
    lagged = pd.Series(running_mean(table[ammonium].to_numpy(), 2.0).mean(axis=1))
    return (*ammonium, *table[air].corrwith(lagged).abs().nlargest(_MOST_AIR).index)


def _hours_known(values: np.ndarray) -> int:
    return len(np.unique(np.flatnonzero(np.isfinite(values)) // ROWS_AN_HOUR))


def _roots(names: Sequence[str], sensors: Mapping[str, np.ndarray], flow: Course) -> np.ndarray:
    """[row, signal], with the flow last. Roots keep a storm's peak from dwarfing the ordinary swings."""
    flows = np.where(np.isfinite(flow.values), flow.values, flow.rhythm(flow.days))
    return np.sqrt(np.maximum(np.column_stack([*(sensors[name] for name in names), flows]), 0.0))


def _starts(days: np.ndarray, scaled: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The signals and the features on each row. A signal that has been silent for hours reads as average."""
    held = pd.DataFrame(scaled).ffill(limit=ROWS_A_DAY // 8).fillna(0.0).to_numpy()
    features = np.hstack([*map(level_and_trends, held.T), waves(days, 1)[:, 1:]])
    return held[:, :-1].astype(np.float32), features.astype(np.float32)


def _inputs(days: np.ndarray, flow: np.ndarray) -> np.ndarray:
    clock = waves(days, 2) * [1.0, *[_CLOCK] * 4]
    return np.concatenate([flow[..., None], clock], axis=-1, dtype=np.float32)


def _batches(
    everywhere: Cases, worths: np.ndarray, starts: np.ndarray, edges: np.ndarray, rng: np.random.Generator
) -> Iterator[tuple[Cases, np.ndarray, np.ndarray]]:
    """Runs under the flow that really came, so that rain which nobody could foresee does not blur the lesson."""
    ends = _STRIDE * np.arange(1, _STEPS + 1)[:, None, None]
    allowed = [starts[(starts + ends.max() < edges[i]) | (starts > edges[i + 1] + _ECHO)] for i in range(_FOLDS)]
    for rows in np.stack([rng.choice(pool, (_BATCHES, _BATCH)) for pool in allowed], axis=1):
        cases = Cases(
            everywhere.signals[rows], everywhere.features[rows], everywhere.inputs[rows + ends - _STRIDE // 2]
        )
        yield cases, everywhere.signals[rows + ends], worths[rows + ends]
