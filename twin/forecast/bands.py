"""Sample paths around a forecast: past errors where a sensor has shown them, and the model's ensemble where not."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from twin.forecast.correction import Correction, Hindcasts, floor_of, neighbours
from twin.forecast.measurements import Measurements
from twin.forecast.patterns import ROWS_A_DAY, ROWS_AN_HOUR, STEP, interpolated

PATHS = 100
_LEVELS = (np.arange(PATHS) + 0.5) / PATHS
_HALF_TRUST = 3.0  # independent past errors at which they and the ensemble count alike
_FITTED_TERMS = 3.0  # about so many weights' worth of the past errors has been fitted away
_FULLY_STALE = 6.0  # hours of silence after which all of the ensemble's spread is added
_NOVEL_SHARE = 0.35  # of the ensemble's variance; the rest is the load's, which the past errors hold already
_ALMOST_ZERO = 0.1  # of the centre
_EFFECT_ERRORS = 0.25 * ndtri(np.random.default_rng(2).permutation(_LEVELS))  # as shares of it; our own round figure
_LAB_HALF_LIFE = 14.0
_NARROWEST = 0.6  # of the ensemble's spread, however well the model has met the lab's results
_LAB_SCATTER, _LAB_BIAS = 0.15, 0.25  # of the model against lab results, in the logarithm, before any are known


@dataclass(frozen=True)
class Band:
    """The `model`'s forecast [time] and the corrected `centre`, with errors [time, path] of two kinds.

    `errors` count in units of (level + `floor`) to the `power`, and `ratios` are logarithms of level + `floor`.
    A path that would fall almost to zero stops at `lowest`, where the readings do.
    """

    model: np.ndarray
    centre: np.ndarray
    floor: float
    ratios: np.ndarray
    errors: np.ndarray | float = 0.0
    power: float = 0.0
    bias: float = 0.0
    lowest: float = 0.0

    def unbiased(self, model: np.ndarray) -> np.ndarray:
        """The model's values of any time, with the `bias` that lab results have shown taken out."""
        return np.maximum((model + self.floor) * np.exp(self.bias) - self.floor, 0.0)

    def paths(self, model: np.ndarray | None = None) -> np.ndarray:
        """[time, path], whose median is the centre.

        For another run of the `model`, its change passes on in full, and widens the band: no reading has checked it.
        """
        effect = np.ones(len(self.centre)) if model is None else (model + self.floor) / (self.model + self.floor)
        level = np.maximum((self.centre + self.floor) * effect, self.floor)
        ratios = self.ratios + np.log(np.maximum(effect, 1e-9))[:, None] * _EFFECT_ERRORS
        offsets = level[:, None] * np.expm1(ratios) + level[:, None] ** self.power * self.errors
        centre = level[:, None] - self.floor
        return np.maximum(centre + _centred(offsets), np.clip(_ALMOST_ZERO * centre, 0.0, self.lowest))


def sensor_band(
    ensemble: np.ndarray, correction: Correction, stale_rows: int, sensor: Measurements, novelty: float = 0.0
) -> Band:
    """For a signal with a sensor. `ensemble` is [time, member]; the inputs have been silent for `stale_rows`.

    At a `novelty` of 1 the weather is unlike any that the past errors have met, and the ensemble widens the band.
    """
    model, floor = ensemble[:, 0], correction.floor
    centre = np.maximum(model + correction.of(model), 0.0)
    silence = max(correction.age - sensor.longest_wait / STEP, stale_rows, 0) / ROWS_AN_HOUR
    hours = np.arange(len(model)) / ROWS_AN_HOUR + max(silence, correction.age / ROWS_AN_HOUR)
    samples = np.interp(hours, np.arange(len(correction.samples)), correction.samples)[:, None]
    trust = samples**2 / (samples**2 + _HALF_TRUST**2)
    familiar = 1 - min(max(silence / _FULLY_STALE, _NOVEL_SHARE * novelty), 1.0)
    ratios = _ensemble_ratios(ensemble, floor, 0.05) * np.sqrt(1 - trust * familiar)
    if not trust.any():
        return Band(model, centre, floor, ratios)
    power = _best_power(correction)
    errors = _past_errors(correction.residuals / (correction.forecasts + floor) ** power, correction.recency, hours)
    errors *= np.sqrt(trust * (1 + _FITTED_TERMS / (samples + 1)))
    return Band(model, centre, floor, ratios, errors, power, lowest=max(float(np.quantile(sensor.values, 0.05)), 0.0))


def sampled_band(ensemble: np.ndarray, days: np.ndarray, lab: Measurements | None, past: Hindcasts) -> Band:
    """For a signal with no sensor. Lab results, if any, show the model's bias and how far its spread falls short."""
    model = ensemble[:, 0]
    floor = floor_of(model if lab is None else lab.values)
    misses, ages = (np.empty(0), np.empty(0)) if lab is None else _lab_misses(days, lab, past, floor)
    weights = 0.5 ** (ages / _LAB_HALF_LIFE)
    bias = weights @ misses / (weights.sum() + (_LAB_SCATTER / _LAB_BIAS) ** 2)
    variance = (weights @ (misses - bias) ** 2 + 2 * _LAB_SCATTER**2) / (weights.sum() + 1)
    variance *= 1 + 1 / (weights.sum() + 1)
    by_ensemble = np.log(ensemble[:ROWS_A_DAY].mean(axis=0) + floor).var()
    extra = np.sqrt(max(variance - by_ensemble, 0.05**2))
    shown = weights.sum() / (weights.sum() + _HALF_TRUST)
    narrowed = np.sqrt(np.clip(1 - shown + shown * variance / (by_ensemble + 1e-12), _NARROWEST**2, 1.0))
    band = Band(model, model, floor, narrowed * _ensemble_ratios(ensemble, floor, extra), bias=bias)
    return replace(band, centre=band.unbiased(model))


def balanced_band(ensemble: np.ndarray) -> Band:
    """For an outflow that follows from a measured inflow. The water balance adds no doubt of its own."""
    floor = floor_of(ensemble[:, 0])
    return Band(ensemble[:, 0], ensemble[:, 0], floor, _ensemble_ratios(ensemble, floor, 0.0))


def _centred(offsets: np.ndarray) -> np.ndarray:
    """With the median moved to zero, and the outer twentieths left where they are unless it passes them."""
    order = np.argsort(offsets, axis=1)
    ranked = np.take_along_axis(offsets, order, axis=1)
    low, median, high = np.quantile(ranked, [0.05, 0.5, 0.95], axis=1)[..., None]
    side = np.where(ranked < median, median - low, high - median)
    moved = ranked - median * np.clip(1 - np.abs(ranked - median) / np.maximum(side, 2 * np.abs(median) + 1e-12), 0, 1)
    np.put_along_axis(ranked, order, moved, axis=1)
    return ranked


def _ensemble_ratios(ensemble: np.ndarray, floor: float, extra: float) -> np.ndarray:
    """The members in turn, each with a lasting error of standard deviation `extra` for what the model lacks."""
    logarithms = np.nan_to_num(np.log(ensemble + floor) - np.log(ensemble[:, :1] + floor))
    members = 1 + np.arange(PATHS) % (ensemble.shape[1] - 1)
    return logarithms[:, members] + extra * ndtri(np.random.default_rng(0).permutation(_LEVELS))


def _best_power(correction: Correction) -> float:
    """How errors grow with the level, by likelihood. Ties go to growth, the safe side for a rising forecast."""
    levels, sizes = np.nan_to_num(correction.forecasts) + correction.floor, np.abs(np.nan_to_num(correction.residuals))
    weights = correction.weights
    counts = weights.sum(axis=1) + 1e-9

    def cost(power: float) -> float:
        scales = (weights * sizes / levels**power).sum(axis=1) / counts + 1e-12
        return float(counts @ np.log(scales) + power * np.sum(weights * np.log(levels))) / counts.sum() - 0.01 * power

    return min((0.0, 0.25, 0.5, 0.75, 1.0), key=cost)


def _past_errors(errors: np.ndarray, recency: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """[time, path] from past `errors[hour, issue]`: the quantiles of each lead, in the order of real past forecasts.

    That keeps a path's errors together in time, and those of all signals with one another (the Schaake shuffle).
    """
    weights = np.isfinite(errors) * recency
    leads = np.flatnonzero(weights.any(axis=1))
    errors, weights = errors[leads], weights[leads]
    order = np.argsort(errors, axis=1)
    quantiles = []
    for row, ranked in zip(np.take_along_axis(errors, order, 1), np.take_along_axis(weights, order, 1), strict=True):
        known = ranked > 0
        quantiles.append(np.interp(_LEVELS, (np.cumsum(ranked) - ranked / 2)[known] / ranked.sum(), row[known]))
    pool = neighbours(leads[-1] + 1)[np.ix_(leads, leads)]
    smoothed = pool @ np.array(quantiles) / pool.sum(axis=1, keepdims=True)

    ranks = np.argsort(np.argsort(_trajectories(errors, recency, leads, hours), axis=1, kind="stable"), axis=1)
    return np.take_along_axis(interpolated(hours, leads, smoothed), ranks, axis=1)


def _trajectories(errors: np.ndarray, recency: np.ndarray, leads: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """[time, path] from issues that are drawn as often as they count in the quantiles.

    The newest have not run their course, and borrow the rest from older ones. Left out, they would leave yesterday's
    storm among the quantiles but in no trajectory: its errors would be strewn over many paths, and overstate the odds.
    """
    errors = np.where(np.isnan(errors), np.roll(errors, errors.shape[1] // 2, axis=1), errors)
    known = np.isfinite(errors)
    whole = np.flatnonzero(known.sum(axis=0) >= 0.8 * known.sum(axis=0).max())
    levels = np.random.default_rng(1).permutation(_LEVELS)
    issues = whole[np.searchsorted(np.cumsum(recency[whole]), levels * recency[whole].sum())]
    return np.column_stack([np.interp(hours, leads[known[:, i]], errors[known[:, i], i]) for i in issues])


def _lab_misses(days: np.ndarray, lab: Measurements, past: Hindcasts, floor: float) -> tuple[np.ndarray, np.ndarray]:
    """The logarithm of each result over what the model had forecast for it half a day before, and its age in days."""
    spans = np.minimum(lab.spans, 1.0)
    issues = np.searchsorted(days[past.rows], lab.days - spans - 0.5) - 1
    misses, ages = [], []
    for day, value, span, issue in zip(lab.days, lab.values, spans, issues, strict=True):
        if issue >= 0:
            ahead = days[past.rows[issue]] + past.leads * STEP
            forecast = np.interp(np.linspace(day - span, day, 25), ahead, past.values[:, issue], right=np.nan).mean()
            if np.isfinite(forecast):
                misses.append(np.log((max(value, 0.0) + floor) / (forecast + floor)))
                ages.append(days[-1] - day)
    return np.array(misses), np.array(ages)
