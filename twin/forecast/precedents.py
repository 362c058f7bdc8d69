"""What a sensor's own past suggests for the hours ahead, with no process model.

A past forecast of this kind never rests on the days that it is about. If it did, it would seem to have been better than
it can be tomorrow, and the correction would trust it too much.
"""

import numpy as np

from twin.forecast.analogues import HOURS
from twin.forecast.course import Course
from twin.forecast.patterns import ROWS_A_DAY, ROWS_AN_HOUR, STEP, fit_rhythm, interpolated, running_mean

_FOLDS = 5  # no divisor of the week, so that each fold keeps some weekends
_WET = 0.25  # rain's share of the dry-weather flow that marks the readings
_DRIES = 4.0  # hours in which that fades


class Precedents:
    """From `readings` on the grid `days`. The rhythm leaves out the rows that are `wet`: storms keep no hours.

    Each of `learned` is a forecast [lead, row] at even leads from zero to twelve hours, NaN where it was not made.
    """

    def __init__(self, days: np.ndarray, readings: np.ndarray, wet: np.ndarray, learned: list[np.ndarray]) -> None:
        self._days, self._learned, self._mean = days, learned, running_mean(readings, 24 * 14)
        dry = np.where(wet, np.nan, readings)
        dry = dry if np.isfinite(dry).sum() > np.isfinite(readings).sum() / 3 else readings
        shown = [np.where(_folds(days) == fold, np.nan, dry) for fold in range(_FOLDS)]
        self._rhythms = [fit_rhythm(days, x if np.isfinite(x).any() else dry) for x in (*shown, dry)]

    def ahead(self, rows: np.ndarray, leads: np.ndarray) -> np.ndarray:
        """[lead, issue, kind]: the rhythm, the mean, and the learned forecasts, which hand over to the mean."""
        days, hours = self._days[rows] + leads[:, None] * STEP, leads / ROWS_AN_HOUR
        folds = np.where(rows < len(self._days) - 1, _folds(days), _FOLDS)
        rhythm = np.choose(folds, [rhythm(days) for rhythm in self._rhythms])
        mean = np.broadcast_to(self._mean[rows], days.shape)
        # Too few weeks are known to tell which of the learned forecasts is better, and their mean beats each.
        each = [interpolated(hours, np.linspace(0, HOURS, len(x)), x[:, rows]) for x in self._learned]
        learned = np.ma.masked_invalid(each).mean(axis=0).filled(mean)
        handed_over = np.clip(hours[:, None] / HOURS * 2 - 1.5, 0, 1)
        return np.stack([rhythm, mean, learned + handed_over * (mean - learned)], axis=-1)


def wet_rows(flow: Course) -> np.ndarray:
    """Where rain is passing through the plant, or has just passed."""
    extra = np.maximum(flow.values - flow.rhythm(flow.days) - flow.level, 0.0)
    return running_mean(extra, _DRIES) > _WET * flow.rhythm.week.mean()


def _folds(days: np.ndarray) -> np.ndarray:
    return np.rint(days / STEP).astype(int) // ROWS_A_DAY % _FOLDS
