"""A light correction of the model's forecast of a sensor, learned from its past errors at each lead."""

from dataclasses import dataclass

import numpy as np

from twin.forecast.measurements import Measurements
from twin.forecast.patterns import (
    ROWS_AN_HOUR,
    STEP,
    interpolated,
    latest_rows,
    rows_ahead,
    running_mean,
    waves,
)
from twin.forecast.precedents import Precedents

HALF_LIFE = 14.0  # days after which a past error counts half
_ERROR_LASTS = 3.0  # hours for which the latest error is taken to last, until the past says otherwise
_DOUBT = 0.6  # the prior standard deviation of a weight
_DAILY_DOUBT = 0.2  # and that of a term of the daily error, as a share of the usual error
_PULLS = slice(2, 5)  # among the terms: after the two latest errors, and before the constant and the daily waves


@dataclass(frozen=True)
class Hindcasts:
    """The model's past forecasts of one signal, `values[hour ahead, issue]`, issued at `rows` of the grid."""

    rows: np.ndarray
    values: np.ndarray

    @property
    def leads(self) -> np.ndarray:
        return ROWS_AN_HOUR * np.arange(len(self.values))


def floor_of(values: np.ndarray) -> float:
    """Below about this level, errors no longer shrink with the value."""
    return max(0.25 * float(np.nanmean(np.abs(values))), 0.05)


def neighbours(count: int) -> np.ndarray:
    """Weights [hour, hour] that pool leads which differ by up to about a quarter."""
    position = np.log(np.arange(count) + 0.5)
    weights = np.exp(-0.5 * ((position[:, None] - position) / 0.25) ** 2)
    return weights / weights.sum(axis=1, keepdims=True)


def worth(hours: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The share of an independent sample that one error is worth: forecasts that overlap go wrong together."""
    spacing = np.median(np.diff(rows)) / ROWS_AN_HOUR if len(rows) > 1 else np.inf
    return np.minimum(1.0, spacing / np.minimum(1.0 + hours, 12.0))


class Correction:
    """Ridge regression of the model's error on its latest errors, on the time of day, and on how far the model lies
    from the sensor's precedents. With no history the model stands, apart from its latest error.

    A precedent pulls by no greater a share of the forecast than it did in the past weeks. So when a model that has been
    right foresees something new, such as nitrification failing in a cold spell, it is not drawn back to the usual.

    Errors teach only as far as the weather was `foreseen` [hour, issue]: an unexpected storm is no fault of the model.
    """

    def __init__(
        self,
        days: np.ndarray,
        sensor: Measurements,
        estimate: np.ndarray,
        past: Hindcasts,
        precedents: Precedents,
        foreseen: np.ndarray | float = 1.0,
    ) -> None:
        self._days, readings = days, sensor.known_by(days)
        estimated = sensor.as_read(np.interp(sensor.days, days, estimate), sensor.days)
        errors = sensor.known_by(days, sensor.values - estimated)
        self._latest = latest_rows(readings)
        self._errors = np.nan_to_num(np.column_stack([errors[self._latest], running_mean(errors, 6)]))
        self._precedents, self.floor = precedents, floor_of(sensor.values)
        self.age = len(days) - 1 - int(self._latest[-1])

        hours = np.arange(len(past.values))
        fresh = (past.rows - self._latest[past.rows]) * STEP <= sensor.longest_wait
        misses = np.where(fresh, rows_ahead(sensor.at(days), past.rows, past.leads) - past.values, np.nan)
        known = np.isfinite(misses)
        terms = np.nan_to_num(self._terms(past.rows, past.leads, past.values))
        shares = np.abs(terms[known, _PULLS]) / (np.abs(past.values[known, None]) + self.floor)
        self._reach = shares.max(axis=0, initial=0.0)
        self.recency = 0.5 ** ((days[-1] - days[past.rows]) / HALF_LIFE)
        self.weights = known * self.recency
        self.samples = self.weights.sum(axis=1) * worth(hours, past.rows)

        self._weights = np.zeros((len(hours), terms.shape[2]))
        self._weights[:, 0] = np.exp(-hours / _ERROR_LASTS)
        if known.any():
            weights = self.weights * worth(hours, past.rows)[:, None] * foreseen
            self._weights += self._learned(terms, np.nan_to_num(misses) - self._applied(terms), weights)
        self.forecasts = np.maximum(past.values + self._applied(terms), 0.0)
        self.residuals = misses + past.values - self.forecasts

    def of(self, model: np.ndarray) -> np.ndarray:
        """What to add to the model's forecast [row ahead] from the last row of the grid."""
        leads = np.arange(len(model))
        terms = self._terms(np.array([len(self._days) - 1]), leads, model[:, None])[:, 0]
        weights = interpolated((leads + self.age) / ROWS_AN_HOUR, np.arange(len(self._weights)), self._weights)
        reach = self._reach * (np.abs(model[:, None]) + self.floor)
        terms[:, _PULLS] = np.clip(terms[:, _PULLS], -reach, reach)
        return (terms * weights).sum(axis=1)

    def _applied(self, terms: np.ndarray) -> np.ndarray:
        return np.einsum("hit,ht->hi", terms, self._weights)

    def _terms(self, rows: np.ndarray, leads: np.ndarray, model: np.ndarray) -> np.ndarray:
        """[lead, issue, term]."""
        errors = np.broadcast_to(self._errors[rows], (*model.shape, 2))
        pulls = self._precedents.ahead(rows, leads) - model[..., None]
        return np.concatenate([errors, pulls, waves(self._days[rows] + leads[:, None] * STEP, 2)], axis=-1)

    def _learned(self, terms: np.ndarray, misses: np.ndarray, weights: np.ndarray) -> np.ndarray:
        pool, least = neighbours(len(terms)), (0.01 * self.floor) ** 2
        change, left, variance = np.zeros_like(self._weights), misses, np.full(len(terms), np.inf)
        for _ in range(3):
            # One storm must set neither the usual error nor the weights for the dry weeks (Huber).
            squares = np.minimum(left**2, 4 * variance[:, None])
            variance = (pool @ (weights * squares).sum(axis=1)) / (pool @ weights.sum(axis=1) + 1e-9) + least
            robust = weights / np.maximum(np.abs(left) / (1.5 * np.sqrt(variance[:, None])), 1.0)
            weighted = (terms * robust[..., None]).transpose(0, 2, 1)
            gram, moment = (np.tensordot(pool, weighted @ x, 1) for x in (terms, misses[..., None]))
            penalty = np.full(change.shape, 1 / _DAILY_DOUBT**2)
            penalty[:, : _PULLS.stop], penalty[:, _PULLS.stop] = variance[:, None] / _DOUBT**2, 2.0
            change = np.linalg.solve(gram + penalty[..., None] * np.eye(change.shape[1]), moment)[..., 0]
            left = misses - np.einsum("hit,ht->hi", terms, change)
        return change
