"""The inputs for the hours ahead: flow, temperature, sewage, pumps and air."""

from collections.abc import Mapping

import numpy as np

from twin.forecast.aeration import Feedback, learn_feedback
from twin.forecast.course import Course
from twin.forecast.influent import Influent
from twin.forecast.patterns import ROWS_A_DAY, ROWS_AN_HOUR
from twin.forecast.temperature import Temperature
from twin.history.record import History
from twin.plant.spec import Plant
from twin.plant.timeline import Timeline
from twin.signals import AERATION, FLOW, TEMPERATURE, is_ammonium, split

_UNMEASURED_FLOW = 0.2  # the standard deviation of the logarithm of a flow that only the plant file gives


class Drivers:
    """Learns each measured driver's habits. What the plant file's controllers and timers move is left to them.

    `sensors` are readings on the history's grid.
    """

    def __init__(
        self,
        timeline: Timeline,
        history: History,
        influent: Influent,
        sensors: Mapping[str, np.ndarray],
    ) -> None:
        self._influent, self._days = influent, history.all_days
        self._flow_is_measured = FLOW in history.gaps
        ruled = _ruled(timeline.at(self._days[-1]).plant)
        self._ruled = [name for name in history.all_measured if name in ruled]
        measured = {name: without_gaps(history, name) for name in history.all_measured if name not in ruled}
        self._shares = {name for name, values in measured.items() if _follows_the_flow(name, values, measured[FLOW])}
        measured |= {name: measured[name] / np.maximum(history.all_measured[FLOW], 1e-9) for name in self._shares}

        air = {name: values for name, values in measured.items() if split(name)[1] in AERATION}
        ammonium = {name: values for name, values in sensors.items() if is_ammonium(name)}
        ammonium = {name: ammonium[name] for name in history.signals if name in ammonium}
        self.feedback: Feedback | None = learn_feedback(self._days, ammonium, air)
        self._rests = self.feedback.rests if self.feedback else {}
        self.courses = {
            name: self._rests.get(name) or _course(name, self._days, values) for name, values in measured.items()
        } | influent.courses

    @property
    def novelty(self) -> float:
        """From 0 to 1: how far the weather is new, by a flow above any before or a spell of cooling or warming."""
        flow, course = np.nan_to_num(self.courses[FLOW].values), self.courses.get(TEMPERATURE)
        if len(flow) > 3 * ROWS_A_DAY and flow[-ROWS_AN_HOUR:].mean() > 1.2 * flow[: -2 * ROWS_A_DAY].max():
            return 1.0
        return float(course.spell[-1]) if isinstance(course, Temperature) else 0.0

    def foreseen(self, rows: np.ndarray, leads: np.ndarray) -> np.ndarray:
        """[lead, row]: how far the weather came as it was forecast at past `rows`, from 0 to 1."""
        return np.prod(
            [self.courses[n].foreseen(rows, leads) for n in (FLOW, TEMPERATURE) if n in self.courses], axis=0
        )

    def ahead(
        self,
        rows: np.ndarray,
        count: int,
        values: Mapping[str, np.ndarray],
        rng: np.random.Generator | None = None,
        supplied_flow: np.ndarray | None = None,
    ) -> dict[str, np.ndarray]:
        """Inputs [lead, member] from `rows` on. With `rng`, all members but the first also get past errors.

        For a driver under `feedback` this is only the rest, to which the run adds the controller's answer.
        """
        leads = np.arange(count + 1)
        inputs = {name: course.ahead(rows, leads) for name, course in self.courses.items()}
        if supplied_flow is not None:
            inputs[FLOW] = np.where(np.isnan(supplied_flow[:, None]), inputs[FLOW], supplied_flow[:, None])
        if rng is not None:
            for name, course in self.courses.items():
                inputs[name][:, 1:] += course.misses(count, len(rows) - 1, rng)
            if not self._flow_is_measured:
                inputs[FLOW][:, 1:] *= rng.lognormal(0.0, _UNMEASURED_FLOW, len(rows) - 1)
        inputs = {
            name: x if name in self._rests or split(name)[1] == "lag" else np.maximum(x, 0.0)
            for name, x in inputs.items()
        }
        inputs |= {name: inputs[name] * inputs[FLOW] for name in self._shares}
        inputs |= {name: np.full((count + 1, 1), np.nan) for name in self._ruled}
        strength = {name: inputs[name] for name in self._influent.courses}
        return inputs | self._influent.ahead(rows, inputs[FLOW], strength, values)


def without_gaps(history: History, name: str) -> np.ndarray:
    """A driver's measured values, with NaN where the history has only a guess."""
    values, days = history.all_measured[name].copy(), history.all_days
    for start, end in history.gaps.get(name, ()):
        values[(days > start + 1e-7) & (days <= end + 1e-7)] = np.nan
    return values if np.isfinite(values).sum() >= ROWS_A_DAY // 4 else history.all_measured[name]


def _course(name: str, days: np.ndarray, values: np.ndarray) -> Course:
    return Temperature(days, values) if name == TEMPERATURE else Course(days, values, recedes=name == FLOW)


def _ruled(plant: Plant) -> set[str]:
    timed = {f"{tank.name}.{air.quantity}" for tank in plant.tanks if (air := tank.aeration) and air.timer}
    return timed | {signal for loop in plant.controllers for signal in loop.adjust}


def _follows_the_flow(name: str, values: np.ndarray, flow: np.ndarray) -> bool:
    """Whether a pump is steadier as a share of the influent than as a flow."""
    known = np.isfinite(values) & (flow > 0)
    if name == FLOW or split(name)[1] != "flow" or not known.any():
        return False
    share, values = values[known] / flow[known], values[known]
    return bool(share.std() * values.mean() < 0.7 * values.std() * share.mean())
