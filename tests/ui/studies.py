"""A study of each structure, with a model, a subset and a model with absorbed node terms."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import pandas as pd

import crd
from tests.support import STUDIES


@dataclass(frozen=True)
class Model:
    read: Callable[[], crd.Network]
    formula: str
    absorbed: str
    where: str
    subset_words: str
    exposure: str | None = None


def table(name, **options):
    return pd.read_csv(STUDIES / f"{name}.csv", **options)


def troops():
    log = table("troop_log")
    return crd.Network.from_edges(
        log[["actor", "recipient", "behaviour"]],
        "actor",
        "recipient",
        nodes=table("troop_animals"),
        groups="troop",
        layer="behaviour",
    )


def moves(name="moves", **options):
    options |= {"outcome": "movers", "nodes": table("moves_places"), "wave": "year"}
    return crd.Network.from_edges(table(name), "origin", "destination", **options)


def one_year():
    last = table("moves_undirected").query("year == 2022").drop(columns="year")
    return crd.Network.from_edges(last, "origin", "destination", outcome="movers", directed=False)


def pollination():
    return crd.Network.from_matrix(
        table("pollination", index_col=0),
        nodes=table("pollination_insects"),
        receivers=table("pollination_plants"),
    )


def two_summers():
    """The pollination counts, split between two waves."""
    network = pollination()
    edges = network.to_edges()
    halves = {"early": edges["count"] // 2, "late": edges["count"] - edges["count"] // 2}
    both = pd.concat(edges.assign(summer=name, count=half) for name, half in halves.items())
    return crd.Network.from_edges(
        both,
        *edges.columns[:2],
        outcome="count",
        nodes=network.nodes,
        receivers=network.receivers,
        wave="summer",
        present="always",
    )


_MOVES = ("movers ~ log(km) + C(year)", "movers ~ log(km) | {}", "km > 20", "20")
_VISITS = (
    "count ~ sender(length) + absdiff(length)",
    "count ~ absdiff(length) | sender + receiver",
    "sender(length) > 4.5",
    "4.5",
)
STUDY_MODELS = {
    "troops": Model(
        troops,
        "groom ~ receiver(rank) + same(family) + troop",
        "groom ~ same(family) | sender + receiver",
        "sender(sex) == 'f' and receiver(sex) == 'f'",
        "sex is f for both",
        "total(hours)",
    ),
    "one_year": Model(one_year, "movers ~ log(km)", "movers ~ log(km) | node", *_MOVES[2:]),
    "moves": Model(moves, _MOVES[0], _MOVES[1].format("sender + receiver"), *_MOVES[2:]),
    "moves_undirected": Model(
        lambda: moves("moves_undirected", directed=False),
        _MOVES[0],
        _MOVES[1].format("node"),
        *_MOVES[2:],
    ),
    "pollination": Model(pollination, *_VISITS),
    "two_summers": Model(two_summers, *_VISITS),
}


@cache
def _network(name):
    return STUDY_MODELS[name].read()


def study(name, variant=""):
    model = STUDY_MODELS[name]
    return crd.sharing.Analysis(
        _network(name),
        model.absorbed if variant == "absorbed" else model.formula,
        exposure=model.exposure,
        where=model.where if variant == "subset" else None,
        vcov="guarded",
    )
