"""What the sensors did next at times when the plant looked as it does now: kernel ridge regression.

This catches habits that the plant file does not describe, such as the cycle of an unknown controller. It never stands
alone: the correction gives it the weight that it has earned on days that it was not shown.
"""

from collections.abc import Mapping

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from twin.forecast.patterns import (
    ROWS_A_DAY,
    ROWS_AN_HOUR,
    hourly_rows,
    latest_rows,
    level_and_trends,
    robust_spread,
    rows_ahead,
)
from twin.history.record import History
from twin.signals import FLOW, is_ammonium

HOURS = 12  # no further ahead does the present say more than the daily rhythm
_WIDTH, _LINEAR, _NOISE = 2.0, 0.2, 0.35  # of the kernel, for standardised features
_STORMS_SHOW, _ORDINARY = 4, 1.75  # hours, and robust standard deviations
_STALE = 3 * ROWS_AN_HOUR
_LEAST_HOURS = 72


class Analogues:
    """`series` are readings as they were known on each row of `days`. Those named in `leading` count more."""

    def __init__(self, days: np.ndarray, series: Mapping[str, np.ndarray], leading: set[str]) -> None:
        self._rows = hourly_rows(days)
        self._taught = int(np.sum(self._rows < len(days) - HOURS * ROWS_AN_HOUR - 1))
        self.usable = self._taught >= _LEAST_HOURS
        if not self.usable:
            return
        rows = np.append(self._rows, len(days) - 1)
        features = np.hstack([_features(x, rows) * (1.0 if name in leading else 0.7) for name, x in series.items()])
        products = features @ features[: self._taught].T / max((features**2).sum(axis=1).mean(), 1e-9)
        sizes = (features**2).sum(axis=1) / max((features**2).sum(axis=1).mean(), 1e-9)
        distances = np.sqrt(np.maximum(sizes[:, None] + sizes[: self._taught] - 2 * products, 0.0))
        kernel = np.exp(-distances / _WIDTH) + _LINEAR * products
        identity = np.eye(self._taught)
        self._inverse = cho_solve(cho_factor(kernel[: self._taught] + _NOISE * identity), identity)
        self._untaught = kernel[self._taught :]

    def forecasts(self, readings: np.ndarray) -> np.ndarray:
        """[hour ahead, row] for whole hours and the last row; NaN elsewhere. Each is made without its own day."""
        result = np.full((HOURS + 1, len(readings)), np.nan)
        if not self.usable:
            return result
        targets = rows_ahead(readings, self._rows[: self._taught], ROWS_AN_HOUR * np.arange(HOURS + 1)).T
        if not np.isfinite(targets).any():
            return result
        mean, median = np.nanmean(targets), np.nanmedian(targets)
        # A peak that comes hours later is the work of a storm that the present could not show, so it is cut off.
        reach = _ORDINARY * robust_spread(targets[np.isfinite(targets)] - median)
        targets[:, _STORMS_SHOW:] = targets[:, _STORMS_SHOW:].clip(median - reach, median + reach)
        targets = np.nan_to_num(targets - np.nansum(targets, axis=0) / np.maximum(np.isfinite(targets).sum(axis=0), 1))
        weights = self._inverse @ targets
        result[:, np.append(self._rows[self._taught :], -1)] = (mean + self._untaught @ weights).T
        # Leaving rows out needs no new fit, only a block of the inverse. Overlapping hours are left out too.
        day = ROWS_A_DAY // ROWS_AN_HOUR
        for first in range(0, self._taught, day):
            out = slice(max(first - HOURS, 0), min(first + day + HOURS, self._taught))
            unseen = targets[out] - np.linalg.solve(self._inverse[out, out], weights[out])
            kept = unseen[first - out.start :][:day]
            result[:, self._rows[first : first + len(kept)]] = (mean + kept).T
        return result


def analogues_of(days: np.ndarray, sensors: Mapping[str, np.ndarray], history: History, load: np.ndarray) -> Analogues:
    """From the flow, the load, what is measured in the tanks and the effluent, the oxygen and the time of day."""
    observed = [signal for signal in history.signals if signal in sensors]
    ammonium = {signal: sensors[signal] for signal in observed if is_ammonium(signal)}
    leading = ammonium | {f"{signal} root": np.sqrt(np.maximum(x, 0.0)) for signal, x in ammonium.items()}
    leading |= {FLOW: sensors[FLOW], "load": load} if FLOW in sensors else {}
    others = {s: np.sqrt(np.maximum(sensors[s], 0.0)) for s in (*observed, *history.probes) if s in sensors}
    others |= {"cosine": np.cos(2 * np.pi * days), "sine": np.sin(2 * np.pi * days)}
    return Analogues(days, others | leading, set(leading))


def _features(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The level and its trends, standardised. A silent sensor reads as average."""
    latest, features = latest_rows(values)[rows], level_and_trends(values)[rows]
    fresh = (latest >= 0) & (rows - latest <= _STALE)
    if not fresh.any():
        return np.zeros(features.shape)
    spread = features[fresh].std(axis=0) + 1e-3 * np.abs(features[fresh, 0]).mean() + 1e-12
    return np.where(fresh[:, None], (features - features[fresh].mean(axis=0)) / spread, 0.0)
