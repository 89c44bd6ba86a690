"""The invented studies, as tables and as networks."""

from functools import cache

import pandas as pd

import crd
from tests.support import STUDIES

FEMALES = "sender(sex) == 'f' and receiver(sex) == 'f'"


def table(name, **options):
    return pd.read_csv(STUDIES / f"{name}.csv", **options)


@cache
def troops(wave=False):
    return crd.Network.from_edges(
        table("troop_log"),
        "actor",
        "recipient",
        nodes=table("troop_animals"),
        groups="troop",
        layer="behaviour",
        wave=wave,
    )


@cache
def moves(directed=True):
    edges = table("moves" if directed else "moves_undirected")
    return crd.Network.from_edges(
        edges, "origin", "destination", nodes=table("moves_places"), wave="year", directed=directed
    )


@cache
def pollination():
    visits = table("pollination", index_col=0).rename_axis(index="insect", columns="plant")
    return crd.Network.from_edges(
        visits.stack().rename("visits").reset_index(),
        "insect",
        "plant",
        nodes=table("pollination_insects"),
        receivers=table("pollination_plants"),
        two_mode=True,
    )
