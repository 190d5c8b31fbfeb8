"""The source's rivers, as the public records have them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from salmonbook.chapters.recruitment import rebuild
from salmonbook.chapters.recruitment.population import Population, tidy
from salmonbook.inputs import chum, sps
from salmonbook.inputs.sources import Sources

RECORDS = (sps.RECORD_2016, sps.RECORD_2020, chum.SPAWNERS, chum.JUVENILES, chum.DISTRUSTED)
_STEELHEAD, _CHINOOK = "Lower Columbia steelhead", "Lower Columbia Chinook"


@dataclass(frozen=True)
class River:
    """Where the SPS records hold an adult population. Several runs are summed."""

    name: str
    esu: str
    population: str
    runs: tuple[str, ...]
    record: int = 2020
    note: str = ""


ADULTS = (
    River("Wind steelhead", _STEELHEAD, "Wind River", ("summer",)),
    River(
        "Kalama steelhead",
        _STEELHEAD,
        "Kalama River",
        ("summer", "winter"),
        note="Both runs are summed, as in the source. It dropped the years of straying after "
        "Mount St. Helens erupted, but does not name them, so they are kept.",
    ),
    River("Washougal steelhead", _STEELHEAD, "Washougal River", ("summer",)),
    River("South Fork Toutle steelhead", _STEELHEAD, "South Fork Toutle River", ("winter",)),
    River(
        "North Fork Toutle steelhead",
        _STEELHEAD,
        "North Fork Toutle River",
        ("winter",),
        2016,
        "The 2020 series is shorter and on another scale.",
    ),
    River("Coweeman fall Chinook", _CHINOOK, "Coweeman River", ("fall",)),
    River(
        "Lewis tule fall Chinook",
        _CHINOOK,
        "Lewis River",
        ("fall",),
        2016,
        "It stands for the source's East Fork Lewis. The 2020 series is shorter and on another "
        "scale.",
    ),
    River(
        "Lewis bright fall Chinook",
        _CHINOOK,
        "Lewis River",
        ("late fall",),
        note="It stands for the source's North Fork Lewis.",
    ),
    River("Grays chum", "Columbia chum", "Grays and Chinook Rivers", ("fall",)),
)

FRY = {
    "Grays_MS": ("Grays chum fry", "Spawners of all three reaches above the mainstem trap."),
    "Grays_CJ": (
        "Grays CJ chum fry",
        "The CJ reach alone, whose fish are also among the Grays fry.",
    ),
    "Hamilton_Channel": ("Hamilton channel chum fry", "Spawners in the channel."),
    "Duncan_Channel": ("Duncan channel chum fry", "Spawners placed in the channel."),
    "Hardy_Creek": ("Hardy Creek chum fry", "Spawners in the creek."),
}


def populations(sources: Sources, hatchery_success: float) -> list[Population]:
    """Every adult and fry series, before any brood is left out."""
    keys = (sps.RECORD_2016, sps.RECORD_2020)
    earlier, later = sources.recalled_tables("counts", keys, lambda: _counts(sources))
    records = {2016: earlier, 2020: later}
    adults = [_adults(river, records, hatchery_success) for river in ADULTS]
    fry = chum.read_broods(*map(sources.record, (chum.SPAWNERS, chum.JUVENILES, chum.DISTRUSTED)))
    return adults + [
        Population(
            name,
            "juveniles",
            "chum records",
            tidy(fry[fry["trap"] == trap]),
            (note, "Recruits are their wild fry of the next spring."),
        )
        for trap, (name, note) in FRY.items()
    ]


def _counts(sources: Sources) -> list[pd.DataFrame]:
    """Our rivers' rows of the 2016 record and of the 2020 record."""
    earlier = sps.read_2016(sources.record(sps.RECORD_2016))
    later = _completed(sps.read_2020(sources.record(sps.RECORD_2020)), earlier)
    names = [river.population for river in ADULTS]
    return [table[table["population"].isin(names)] for table in (earlier, later)]


def _completed(later: pd.DataFrame, earlier: pd.DataFrame) -> pd.DataFrame:
    """The 2020 record, with the 2016 record's wild shares and ages for the same counts."""
    twins = later[[*sps.KEY, "year"]].merge(earlier, how="left")
    twins = twins.where(pd.Series(np.isclose(twins["spawners"], later["spawners"], rtol=0.01)))
    # The 2020 record gives the same counts with the ages of adults alone, so jacks are dropped.
    twins[sps.AGES] = sps.age_shares(twins[sps.AGES].assign(age_1=0.0, age_2=0.0))
    return later.fillna(twins[["fraction_wild", *sps.AGES]])


def _adults(river: River, records: dict[int, pd.DataFrame], success: float) -> Population:
    def counts(record: int, population: str, run: str) -> pd.DataFrame:
        table = records[record]
        return table[(table[sps.KEY] == [river.esu, population, run]).all(axis=1)]

    tables, yearly, assumptions = [], [], [f"SPS {river.record}."]
    for run in river.runs:
        rows, borrowed = counts(river.record, river.population, run), None
        ages = rebuild.age_shares(rows).dropna(how="all")
        if river.esu == _STEELHEAD:
            shares = rebuild.age_shares(counts(2020, "Kalama River", run)).mean()
            borrowed = rebuild.BorrowedAges(shares.to_dict(), f"the mean of Kalama's {run} run")
            ages = ages if len(ages) else pd.DataFrame(shares.to_dict(), index=rows.index)
        broods, stated = rebuild.rebuild(rows, success, borrowed)
        fish = ages.mul(rows["spawners"], axis=0).add_prefix("age_")
        yearly.append(rows[["year", "spawners", "fraction_wild"]].join(fish).set_index("year"))
        tables.append(broods.set_index("year")[["spawners", "recruits"]])
        assumptions += stated
    total = rebuild.with_problems(sum(tables[1:], tables[0]))
    sentences = tuple(dict.fromkeys(filter(None, [*assumptions, river.note])))
    summed = sum(yearly[1:], yearly[0]).assign(fraction_wild=yearly[0]["fraction_wild"])
    return Population(river.name, "adults", "SPS records", total, sentences, summed.reset_index())
