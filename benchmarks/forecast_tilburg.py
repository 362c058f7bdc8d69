"""Ammonium forecasts at a real plant, over the last 15 days of its record, and how long they take.

The record is not part of the project: it is read from ../shared/data/tilburg, or from under TWIN_TEST_DATA.
"""

import time

import numpy as np
import pandas as pd

from pipelines.jobs.backtest import backtest
from pipelines.jobs.forecast import forecast
from pipelines.jobs.ingest import ingest
from pipelines.plantfile.load import load_plant
from pipelines.store.sqlite import SqliteStore
from tests.support.folders import ROOT, SHARED

DATA = SHARED / "data" / "tilburg"
NH4 = "aerobic3.NH4"
START, END = pd.Timestamp("2021-05-25T10:00Z"), pd.Timestamp("2021-06-09T09:00Z")  # the last 15 of its 35 days


def timed(label, job, *arguments):
    wall, cpu = time.perf_counter(), time.process_time()
    result = job(*arguments)
    print(
        f"{label}: {time.perf_counter() - wall:.1f} s, {time.process_time() - cpu:.1f} s of CPU in this process",
        flush=True,
    )
    return result


def as_they_stand(rows, store):
    readings = store.readings([NH4], START, END + pd.Timedelta(days=2)).dropna(subset="value")
    rows = rows[(rows["signal"] == NH4) & (rows["time"] <= readings["time"].max())].reset_index()
    seconds = ((table["time"] - START).dt.total_seconds() for table in (rows, readings))
    read = np.interp(*seconds, readings["value"])
    each = pd.DataFrame({"rmse": (rows["p50"] - read) ** 2, "coverage": (rows["p05"] <= read) & (read <= rows["p95"])})
    means = each.groupby((rows["time"] - rows["issued"]) // pd.Timedelta(hours=1)).mean().loc[[1, 3, 6, 12, 24, 48]]
    return means.assign(rmse=np.sqrt(means["rmse"])).T.round(3)


def main():
    plant = load_plant(ROOT / "config" / "tilburg.yaml")
    store = SqliteStore(None, plant.name)
    for source, name in (("online", "online.csv"), ("lab", "lab.xlsx")):
        ingest(plant, store, END + pd.Timedelta(days=1), [DATA / name], source)

    rows = []
    document = timed("backtest", backtest, plant, store, START, END, rows.append)
    scores = pd.DataFrame(document["scores"])
    print(scores[scores["signal"].str.startswith("aerobic3")].round(3).to_string(index=False))
    print(
        "Against the readings as they stand, even at the sensor's top:", as_they_stand(pd.concat(rows), store), sep="\n"
    )
    print(pd.DataFrame(document["alerts"]).drop(columns="each").round(2).to_string(index=False))
    print(*document["verdict"], f"fits: {document['fits']}", sep="\n")

    first, *later = pd.date_range(END - pd.Timedelta(hours=13), periods=7, freq="h")  # a new day begins among them
    timed("first forecast", forecast, plant, store, first)
    for at in later:
        timed(f"cycle at {at:%H:%M}", forecast, plant, store, at)


if __name__ == "__main__":
    main()
