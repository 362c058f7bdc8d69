"""Runs of the model into the hours ahead."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from twin.forecast.aeration import Feedback
from twin.forecast.drivers import Drivers
from twin.forecast.patterns import ROWS_AN_HOUR, STEP, interpolated
from twin.forecast.unknowns import Unknowns
from twin.history.replay import TOLERANCE, settings_of
from twin.plant.results import State
from twin.plant.timeline import Timeline

_CLOSE_CONTROL = 6 * ROWS_AN_HOUR  # so far ahead a learned controller acts every half hour, and then hourly

Arrays = Mapping[str, np.ndarray]


@dataclass(frozen=True)
class Projection:
    """A run, ready to go: `inputs` are [lead, member] and `settings` [member].

    The inputs named in `steered` are rests, to which the `feedback` adds its answer, starting from its `memory`.
    """

    timeline: Timeline
    state: State
    days: np.ndarray
    inputs: Arrays
    settings: Arrays
    feedback: Feedback | None = None
    steered: tuple[str, ...] = ()
    memory: np.ndarray | None = None

    def central(self) -> "Projection":
        """The first member alone."""
        return replace(
            self,
            state=self.state.members([0]),
            inputs={name: values[:, :1] for name, values in self.inputs.items()},
            settings={name: values[:1] for name, values in self.settings.items()},
            memory=None if self.memory is None else self.memory[:1],
        )

    def run(self, signals: Sequence[str]) -> np.ndarray:
        """[lead, signal, member]."""
        if self.feedback is None or self.memory is None or not self.steered:
            return self.timeline.run(self.state, self.days, self.inputs, self.settings, signals, TOLERANCE).values
        return self._steered_run(self.feedback, self.memory, signals)

    def _steered_run(self, feedback: Feedback, memory: np.ndarray, signals: Sequence[str]) -> np.ndarray:
        reported = tuple(dict.fromkeys([*signals, feedback.sensor]))
        rows = np.unique(
            np.minimum([*range(0, _CLOSE_CONTROL, 2), *range(0, len(self.days) + 3, 4)], len(self.days) - 1)
        )
        commands = {name: feedback.command(name, memory, self.inputs[name][0]) for name in self.steered}
        at_start = {name: values[:1] for name, values in self.inputs.items()} | {n: [x] for n, x in commands.items()}
        run = self.timeline.run(self.state, self.days[:1], at_start, self.settings, reported)
        values, slope = [run.values[0]], 0.0
        for first, last in pairwise(rows):
            # The command at the end of a step depends on the ammonium during it, which is taken to keep its slope.
            reading, ahead = np.nan_to_num(run[feedback.sensor][-1]), np.arange(1, last - first + 1)[:, None]
            foreseen = feedback.remembered(memory, reading + slope * ahead)
            inputs = {name: series[[first, last]] for name, series in self.inputs.items()}
            for name in self.steered:
                inputs[name] = np.array([commands[name], feedback.command(name, foreseen, inputs[name][1])])
                commands[name] = inputs[name][1]
            run = self.timeline.run(run.end, self.days[[first, last]], inputs, self.settings, reported, TOLERANCE)
            slope = (np.nan_to_num(run[feedback.sensor][-1]) - reading) / (last - first)
            memory = feedback.remembered(memory, reading + slope * ahead)
            values.append(run.values[-1])
        return interpolated(np.arange(len(self.days)), rows, np.array(values))[:, : len(signals)]


def project(
    timeline: Timeline,
    drivers: Drivers,
    unknowns: Unknowns,
    start: tuple[State, np.ndarray],
    rows: np.ndarray,
    days: np.ndarray,
    rng: np.random.Generator | None = None,
    supplied_flow: np.ndarray | None = None,
) -> Projection:
    """Members that `start` with these states and unknowns at `rows` of the history, and run over the model's `days`.

    With `rng`, all but the first meet random loads and past errors of the inputs.
    """
    (state, vector), count, shocks = start, len(days) - 1, None
    if rng is not None:
        shocks = mirrored(rng, (len(vector), count + 1), len(rows))
    values, paths = unknowns.values(vector), unknowns.values(unknowns.ahead(vector, count, STEP, shocks))
    inputs = _with_planned_changes(drivers.ahead(rows, count, values, rng, supplied_flow), timeline, days)
    inputs |= {name: paths[name] for name in unknowns.varying}
    settings = {name: np.asarray(x) for name, x in settings_of(values).items() if name not in inputs}
    if (feedback := drivers.feedback) is None:
        return Projection(timeline, state, days, inputs, settings)
    return Projection(timeline, state, days, inputs, settings, feedback, tuple(feedback.rests), feedback.memory[rows])


def _with_planned_changes(inputs: dict[str, np.ndarray], timeline: Timeline, days: np.ndarray) -> dict[str, np.ndarray]:
    """From a dated change on, the plant file's new value takes over from habit."""
    for day in timeline.changes_during(days):
        old, new = timeline.at(day - 1e-6).defaults, timeline.at(day).defaults
        for name in (name for name in inputs if old.get(name) != new.get(name)):
            inputs[name] = np.where(days[:, None] >= day, np.nan, inputs[name])
    return inputs


def mirrored(rng: np.random.Generator, shape: tuple[int, ...], members: int) -> np.ndarray:
    """Standard normal draws [..., member]: zero for the first member, and then in opposite pairs."""
    half = rng.standard_normal((*shape, members // 2))
    pairs = np.stack([half, -half], axis=-1).reshape(*shape, -1)
    return np.concatenate([np.zeros((*shape, 1)), pairs], axis=-1)[..., :members]
