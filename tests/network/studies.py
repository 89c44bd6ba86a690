"""The three studies as DataFrames, and a network's rows as a dictionary."""

import numpy as np
import pandas as pd

from crd import Network
from tests.support import STUDIES


def table(name, seed=None, **options):
    frame = pd.read_csv(STUDIES / f"{name}.csv", **options)
    return frame if seed is None else frame.sample(frac=1, random_state=seed)


def troops(seed=None, **options):
    options = {"nodes": table("troop_animals", seed)} | options
    return Network.from_edges(table("troop_log", seed), "actor", "recipient", **options)


def moves(name="moves", seed=None, **options):
    options = {"nodes": table("moves_places", seed)} | options
    return Network.from_edges(table(name, seed), "origin", "destination", **options)


def pollination(seed=None, **options):
    visits = table("pollination", seed, index_col=0)
    sides = {"nodes": table("pollination_insects"), "receivers": table("pollination_plants", seed)}
    return Network.from_matrix(visits, **sides | options)


def edges(*rows, columns="sender receiver n"):
    return pd.DataFrame(rows, columns=columns.split())


def complete(ids, seed=0, **columns):
    """Every dyad among the ids, with counts of 1 or more."""
    rows = edges(*((i, j, 0) for i in ids for j in ids if i != j))
    return rows.assign(n=1 + np.random.default_rng(seed).poisson(2, len(rows)), **columns)


def values(network, name, *keys):
    """{(sender, receiver, *keys): value}, after checking that no key stands twice."""
    rows = network.to_edges()
    found = {tuple(row[:-1]): row[-1] for row in rows[["sender", "receiver", *keys, name]].values}
    assert len(found) == len(rows)
    return found


def said(network):
    return " ".join(network.notices)


def asked(network):
    return {each.option: each.recommended for each in network.questions}
