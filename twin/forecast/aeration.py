"""An ammonium controller that the plant file does not describe, learned from what the air has done."""

from collections.abc import Mapping

import numpy as np

from twin.forecast.course import Course
from twin.forecast.patterns import ROWS_A_DAY, ROWS_AN_HOUR, running_mean
from twin.history.daily import daily_profile

_HOURS = np.array([0.4, 1.2, 3.5, 10.0])  # the lags with which a controller's output may follow its sensor
_EXPLAINED = 0.4  # of what the daily rhythm leaves, the share that the sensor has to explain
_LEAST_DAYS = 3


class Feedback:
    """Aeration `drivers` as sums of lagged readings of one `sensor`, and a rest that follows its own course.

    The law is static in the lagged readings and kept to the range seen, so it cannot run away.
    """

    def __init__(self, days: np.ndarray, sensor: str, readings: np.ndarray, drivers: Mapping[str, np.ndarray]) -> None:
        self.sensor, self._highest = sensor, max(float(np.nanmax(readings)), 0.0)
        shaped = self._shaped(readings)
        self.memory = np.concatenate([running_mean(shaped, hours) for hours in _HOURS], axis=1)
        self._kept = np.repeat(np.exp(-1 / (_HOURS * ROWS_AN_HOUR)), shaped.shape[1])
        self.explained = 0.0
        self.rests: dict[str, Course] = {}
        self._laws: dict[str, tuple[np.ndarray, ...]] = {}
        for name, values in drivers.items():
            known = np.isfinite(values + readings)
            if known.sum() >= _LEAST_DAYS * ROWS_A_DAY and np.nanstd(values) > 0.05 * np.nanmean(values):
                self._learn(name, days, np.where(known, values, np.nan), known)

    def _learn(self, name: str, days: np.ndarray, values: np.ndarray, known: np.ndarray) -> None:
        lagged = self.memory[known] - self.memory[known].mean(axis=0)
        gram = lagged.T @ lagged
        weights = np.linalg.solve(gram + np.diag(1e-3 * np.diag(gram) + 1e-9), lagged.T @ values[known])
        rest = values - self.memory @ weights
        by_clock, by_sensor = (np.nanvar(x - daily_profile(days, x, days)) for x in (values, rest))
        if by_sensor < (1 - _EXPLAINED) * by_clock:
            self.explained += 1 - by_sensor / by_clock
            self.rests[name] = Course(days, rest)
            self._laws[name] = weights, *np.nanquantile(values, [0.005, 0.995])

    def remembered(self, memory: np.ndarray, readings: np.ndarray) -> np.ndarray:
        """The `memory` [member, lag] after further `readings` [row, member]."""
        for shaped in np.concatenate([self._shaped(readings)] * len(_HOURS), axis=-1):
            memory = shaped + self._kept * (memory - shaped)
        return memory

    def command(self, name: str, memory: np.ndarray, rest: np.ndarray) -> np.ndarray:
        weights, low, high = self._laws[name]
        return np.clip(memory @ weights + rest, low, high)

    def _shaped(self, readings: np.ndarray) -> np.ndarray:
        """The root lets the output level off, as blowers do."""
        readings = np.clip(readings, 0.0, self._highest)
        return np.stack([readings, np.sqrt(readings)], axis=-1)


def learn_feedback(
    days: np.ndarray, sensors: Mapping[str, np.ndarray], drivers: Mapping[str, np.ndarray]
) -> Feedback | None:
    """The law of the ammonium sensor that explains the air best, if any does."""
    laws = [Feedback(days, sensor, readings, drivers) for sensor, readings in sensors.items()]
    return max((law for law in laws if law.rests), key=lambda law: law.explained, default=None)
