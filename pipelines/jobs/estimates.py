"""The filter's memory in the store, so that a cycle goes on from the last one.

Each six hours of the past is a page: a record "hindcast", and for the last week a record "state" too. A record's time
is that of the cycle which wrote it, so a cycle at an earlier time never sees what later readings taught. When readings
come late or are corrected, the pages from there on are worked out again. The day's "emulator" is kept likewise.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipelines.jobs.packing import pack, unpack
from pipelines.store.base import Record, Store
from twin.forecast.emulator import Emulator, learn_emulator
from twin.forecast.estimation import Belief
from twin.forecast.forecaster import PAGES_A_DAY, Forecaster, Page
from twin.forecast.network import Networks
from twin.quality.flags import USABLE

WINDOW = 28  # days of the past that a cycle learns from
_SPIN_UP = 21 * PAGES_A_DAY  # pages that a start from nothing works through
_SLOTS = {"hindcast": (WINDOW + 4) * PAGES_A_DAY, "state": 8 * PAGES_A_DAY}  # keys, which are used in turn
_FLAGS_SETTLE = 3 * PAGES_A_DAY  # a sensor check that changes its mind on older pages is not worth a rerun


@dataclass(frozen=True)
class CaughtUp:
    """Every whole page, and the `belief` at their end. The last pages are new, one for each of `beliefs`."""

    pages: list[Page]
    belief: Belief
    beliefs: list[Belief]


class Estimates:
    """`digest` stands for the plant's description and the layout of the results; pages of another are not used."""

    def __init__(self, store: Store, at: pd.Timestamp, digest: str, readings: pd.DataFrame) -> None:
        self._store, self._at, self._digest = store, at, digest
        self._marks = _marks(readings)

    def catch_up(self, forecaster: Forecaster, first: int, end: int) -> CaughtUp:
        """Pages from `first` at the earliest to the one before `end`."""
        start = max(first, end - _SPIN_UP)
        records = self._valid_records(first, end)
        belief = self._belief_after(records[-1]) if records and records[0].body["page"] <= start + PAGES_A_DAY else None
        if belief is None:
            records, belief = [], forecaster.estimator.first_belief(start / PAGES_A_DAY)
        old = [Page(r.body["page"], unpack(r.body["estimates"]), unpack(r.body["hindcasts"])) for r in records]
        pages, beliefs = forecaster.pages(belief, end - round(belief.day * PAGES_A_DAY))
        return CaughtUp(old + pages, beliefs[-1] if beliefs else belief, beliefs)

    def save(self, caught_up: CaughtUp) -> None:
        pages = caught_up.pages[len(caught_up.pages) - len(caught_up.beliefs) :]
        for page, belief in zip(pages, caught_up.beliefs, strict=True):
            if page.number > pages[-1].number - _SLOTS["state"]:
                arrays = {"contents": pack(belief.contents), "unknowns": pack(belief.unknowns)}
                trails = {signal: pack(trail) for signal, trail in belief.trails.items()}
                self._put("state", page, {"names": belief.names, "trails": trails, "noise": belief.noise, **arrays})
            arrays = {"estimates": pack(page.estimates), "hindcasts": pack(page.hindcasts)}
            self._put("hindcast", page, {"marks": self._marks.get(page.number), **arrays})

    def emulator(self, forecaster: Forecaster, end: int, remember: bool) -> Emulator | None:
        """As learned at the last midnight before the page `end`, and again if the readings before it have changed."""
        day = end // PAGES_A_DAY
        pages = range((day - WINDOW + 2) * PAGES_A_DAY, day * PAGES_A_DAY)
        taught = {"day": day, "digest": self._digest, "mark": sum(self._marks.get(page, [0])[0] for page in pages)}
        record = self._store.latest("emulator", self._at)
        if record and record.body["taught"] == taught and set(record.body["signals"]) <= set(forecaster.sensors):
            body = record.body
            scales, spreads, *networks = map(unpack, body["arrays"])
            return Emulator(tuple(body["signals"]), scales, spreads, tuple(body["edges"]), Networks(*networks))
        emulator = learn_emulator(forecaster.sensors, forecaster.flow, day)
        if emulator and remember:
            arrays = [pack(array) for array in (emulator.scales, emulator.feature_spreads, *emulator.networks)]
            body = {"taught": taught, "signals": emulator.signals, "edges": emulator.edges, "arrays": arrays}
            self._replace("emulator", "", body)
        return emulator

    def _put(self, kind: str, page: Page, body: dict[str, object]) -> None:
        self._replace(kind, str(page.number % _SLOTS[kind]), {"page": page.number, "digest": self._digest, **body})

    def _replace(self, kind: str, key: str, body: dict[str, object]) -> None:
        older = [record.time for record in self._store.records(kind, key, None, self._at) if record.time < self._at]
        self._store.put(kind, self._at, body, key)
        if older:
            self._store.delete_records(kind, older, key)

    def _valid_records(self, first: int, end: int) -> Sequence[Record]:
        """The newest unbroken run of pages, cut short where the readings are no longer those that it took in."""
        records = self._store.records("hindcast", None, self._at - pd.Timedelta(days=WINDOW + 1), self._at)
        stored = {
            r.body["page"]: r for r in records if r.body["digest"] == self._digest and first <= r.body["page"] < end
        }
        if not stored:
            return []
        number = max(stored, key=lambda number: (stored[number].time, number))
        run: list[Record] = []
        while number in stored:
            run.insert(0, stored[number])
            number -= 1
        for count, record in enumerate(run):
            compared = 2 if record.body["page"] >= end - _FLAGS_SETTLE else 1
            if (record.body["marks"] or [])[:compared] != self._marks.get(record.body["page"], [])[:compared]:
                return run[:count]
        return run

    def _belief_after(self, page: Record) -> Belief | None:
        number = page.body["page"]
        record = self._store.latest("state", self._at, str(number % _SLOTS["state"]))
        if record is None or record.time != page.time or record.body["page"] != number:
            return None
        body = record.body
        trails = {signal: unpack(trail) for signal, trail in body["trails"].items()}
        contents, unknowns = unpack(body["contents"]), unpack(body["unknowns"])
        return Belief((number + 1) / PAGES_A_DAY, tuple(body["names"]), contents, unknowns, trails, body["noise"])


def _marks(readings: pd.DataFrame) -> dict[int, list[int]]:
    """By page, a checksum of its readings and the count of usable ones. A day's composite counts where it begins."""
    spans = readings["span"].clip(upper=1.0)
    pages = np.ceil((readings["day"] - spans) * PAGES_A_DAY + np.where(spans > 0, 1e-6, -1e-6)).astype(int) - 1
    hashes = pd.util.hash_pandas_object(readings[["value", "day"]], index=False).to_numpy() % 2**32
    sums = pd.DataFrame({"hash": hashes, "usable": readings["flag"].isin(USABLE)}).groupby(pages).sum()
    return dict(zip(sums.index.tolist(), sums.astype(int).to_numpy().tolist(), strict=True))
