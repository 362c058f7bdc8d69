"""A small recurrent network, trained on whole trajectories. Several are run and trained side by side.

Its state is some measured signals and a few hidden ones, and it moves by a linear and a saturating part:
state ← 0.9·state + 0.3·(v·linear + tanh(v·inner)·outer), where v is the state and that step's inputs.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

_HIDDEN, _UNITS = 4, 16
_KEPT, _GAIN = 0.9, 0.3
_FURTHEST = 6.0  # standard deviations; keeps a network that is still unstable from overflowing
_BEND = 0.5  # the error, in standard deviations, from which the loss grows only linearly
_DECAY, _RATE = 6e-4, 0.015


class Networks(NamedTuple):
    """Weights [network, from, to]. `opening` gives the first hidden state from features of the recent past."""

    opening: np.ndarray
    inner: np.ndarray
    outer: np.ndarray
    linear: np.ndarray


class Cases(NamedTuple):
    """Where runs begin, as `signals` and `features` [network, case, ...], and their `inputs` [step, network, ...]."""

    signals: np.ndarray
    features: np.ndarray
    inputs: np.ndarray


def untrained(count: int, signals: int, features: int, inputs: int, rng: np.random.Generator) -> Networks:
    states = signals + _HIDDEN
    shapes = (features, _HIDDEN), (states + inputs, _UNITS), (_UNITS, states), (states + inputs, states)
    drawn = [rng.standard_normal((count, *shape), np.float32) for shape in shapes]
    return Networks(*(size * x for size, x in zip((0.1, 0.4, 0.02, 0.0), drawn, strict=True)))


def trajectories(networks: Networks, cases: Cases) -> np.ndarray:
    """The signals [step, network, case, signal], from the start on."""
    return _run(networks, cases)[0][..., : cases.signals.shape[-1]]


def trained(networks: Networks, batches: Iterable[tuple[Cases, np.ndarray, np.ndarray]], count: int) -> Networks:
    """By Adam (Kingma and Ba 2015), on `count` batches of the arguments of `gradient`."""
    weights = [x.copy() for x in networks]
    means, squares = ([np.zeros_like(x) for x in weights] for _ in range(2))
    for number, batch in enumerate(batches):
        for x, slope, mean, square in zip(weights, gradient(Networks(*weights), *batch), means, squares, strict=True):
            slope += 2 * _DECAY * x
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope**2 - square)
            x -= _RATE * (1 - number / count) * mean / (np.sqrt(square / (1 - 0.99 ** (number + 1))) + 1e-8)
    return Networks(*weights)


def gradient(networks: Networks, cases: Cases, targets: np.ndarray, worths: np.ndarray) -> Networks:
    """Of the sum of worth·√(error² + 0.5²), where `targets` and `worths` are shaped as the steps after the start."""
    values, units = _run(networks, cases)
    signals, states = targets.shape[-1], networks.outer.shape[-1]
    errors = values[1:, ..., :signals] - targets
    pulls = worths * errors / np.sqrt(errors**2 + _BEND**2)

    outer, inner, linear = (
        x.swapaxes(1, 2).copy() for x in (networks.outer, networks.inner[:, :states], networks.linear[:, :states])
    )
    by_state = np.zeros_like(values[0, ..., :states])
    by_move, by_unit = np.empty((len(units), *by_state.shape), units.dtype), 1 - units**2
    for step in reversed(range(len(units))):
        by_state[..., :signals] += pulls[step]
        by_move[step] = _GAIN * by_state
        by_unit[step] *= by_move[step] @ outer
        by_state = _KEPT * by_state + by_move[step] @ linear + by_unit[step] @ inner
    pairs = (values[:-1], by_unit), (units, by_move), (values[:-1], by_move)
    opening = cases.features.swapaxes(1, 2) @ by_state[..., signals:]
    return Networks(opening, *((before.swapaxes(2, 3) @ after).sum(axis=0) for before, after in pairs))


def _run(networks: Networks, cases: Cases) -> tuple[np.ndarray, np.ndarray]:
    """Each step's state and inputs side by side, and its units' outputs."""
    count, size, states = networks.linear.shape
    signals, steps = cases.signals.shape[-1], len(cases.inputs)
    values = np.zeros((steps + 1, count, cases.signals.shape[1], size), networks.linear.dtype)
    values[0, ..., :signals], values[0, ..., signals:states] = cases.signals, cases.features @ networks.opening
    values[:-1, ..., states:] = cases.inputs
    units = np.empty((steps, *values.shape[1:-1], _UNITS), values.dtype)
    for step, now in enumerate(values[:-1]):
        np.tanh(now @ networks.inner, out=units[step])
        state = _KEPT * now[..., :states] + _GAIN * (now @ networks.linear + units[step] @ networks.outer)
        values[step + 1, ..., :states] = np.minimum(np.maximum(state, -_FURTHEST), _FURTHEST)
    return values, units
