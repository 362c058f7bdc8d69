import numpy as np
import pytest

from twin.forecast.course import Course
from twin.forecast.emulator import learn_emulator
from twin.forecast.network import Cases, Networks, gradient, trajectories, untrained
from twin.forecast.patterns import rows_ahead
from twin.synthetic.sewage import wandering

ALL_DAYS = 20000 + np.arange(18 * 96) / 96
UNTIL, NH4 = 20014.0, "tank.NH4"
FLOW = Course(ALL_DAYS, np.full(len(ALL_DAYS), 1000.0), recedes=True)
LATER = np.arange(14 * 96 + 4, 17 * 96, 4)


def hunting(seed=0):
    """A tank whose ammonium controller integrates too eagerly, so that it swings every nine hours or so."""
    rng = np.random.default_rng(seed)
    load, ammonium, air, integral = np.exp(wandering(ALL_DAYS, rng, 0.05, 0.3)), [2.0], [1.0], 1.0
    for row in range(len(ALL_DAYS) - 1):
        integral = np.clip(integral + 0.05 * (ammonium[-1] - 2), 0.3, 2.0)
        air.append(air[-1] + 0.25 * (integral - air[-1]))
        ammonium.append(max(ammonium[-1] + 0.7 * (load[row] - air[-1] * ammonium[-1] / (0.1 + ammonium[-1])), 0.01))
    noises = rng.normal(1, 0.03, (3, len(ALL_DAYS)))
    return {NH4: ammonium * noises[0], "tank.airflow": 5e4 * noises[1] * air, "influent.NH4": 30 * noises[2]}


@pytest.fixture(scope="module")
def learned():
    sensors = hunting()
    return sensors, learn_emulator(sensors, FLOW, UNTIL)


def test_the_gradient_is_that_of_finite_differences():
    rng = np.random.default_rng(0)
    networks = Networks(*(x + rng.normal(0, 0.1, x.shape) for x in untrained(2, 3, 5, 2, rng)))
    cases = Cases(rng.normal(size=(2, 4, 3)), rng.normal(size=(2, 4, 5)), rng.normal(size=(6, 2, 4, 2)))
    targets, worths = rng.normal(size=(6, 2, 4, 3)), rng.uniform(size=(6, 2, 4, 3))

    def loss(name, change):
        moved = networks._replace(**{name: getattr(networks, name) + change})
        return np.sum(worths * np.sqrt((trajectories(moved, cases)[1:] - targets) ** 2 + 0.25))

    for name, slope in gradient(networks, cases, targets, worths)._asdict().items():
        step = 1e-6 * rng.normal(size=slope.shape)
        assert np.sum(slope * step) == pytest.approx((loss(name, step) - loss(name, -step)) / 2, rel=1e-5)


def test_a_hunting_controller_is_followed_for_six_hours_on_later_days(learned):
    sensors, emulator = learned
    assert emulator.signals == (NH4, "tank.airflow")
    errors = emulator.forecasts(sensors, FLOW)[NH4][12, LATER] - sensors[NH4][LATER + 24]
    assert np.sqrt(np.mean(errors**2)) < 0.5 * sensors[NH4].std()


def test_it_claims_no_skill_on_past_days_of_noise():
    noise = {NH4: np.exp(wandering(ALL_DAYS, np.random.default_rng(1), 0.3, 0.02))}
    rows = np.arange(96, 13 * 96, 4)
    forecasts = learn_emulator(noise, FLOW, UNTIL).forecasts(noise, FLOW)[NH4][12, rows]
    assert np.corrcoef(forecasts, rows_ahead(noise[NH4], rows, np.array([24]))[0])[0, 1] < 0.15


def test_a_silent_ammonium_sensor_gets_no_forecast_and_a_silent_air_meter_stops_nothing(learned):
    sensors, emulator = learned
    silent = {name: sensors | {name: np.where(ALL_DAYS > 20017, np.nan, sensors[name])} for name in emulator.signals}
    assert np.isnan(emulator.forecasts(silent[NH4], FLOW)[NH4][:, -1]).all()
    assert np.isfinite(emulator.forecasts(silent["tank.airflow"], FLOW)[NH4][:, -1]).all()


@pytest.mark.parametrize(
    "sensors",
    [{}, {NH4: np.full(len(ALL_DAYS), 2.0)}, {NH4: np.where(ALL_DAYS > 20008, hunting()[NH4], np.nan)}],
    ids=["no sensor", "a stuck one", "six days"],
)
def test_nothing_is_learned_from_too_little(sensors):
    assert learn_emulator(sensors, FLOW, UNTIL) is None
