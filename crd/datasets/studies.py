"""The simulated studies that ship in data/: their files, and how each becomes a network."""

import pandas as pd

from crd import locations
from crd.network.face import Network

MONKEYS = ("monkeys_log.csv", "monkeys_animals.csv")
TOWNS = ("towns_moves.csv", "towns_places.csv")
MEADOW = ("meadow_visits.csv", "meadow_insects.csv", "meadow_plants.csv")


def _tables(files: tuple[str, ...]) -> list[pd.DataFrame]:
    return [pd.read_csv(locations.DATA_FOLDER / file) for file in files]


def monkeys(_: bytes) -> Network:
    log, animals = _tables(MONKEYS)
    return Network.from_edges(
        log.drop(columns="date"),
        sender="actor",
        receiver="recipient",
        nodes=animals,
        groups="troop",
        layer="behaviour",
    )


def towns(_: bytes) -> Network:
    moves, places = _tables(TOWNS)
    return Network.from_edges(
        moves,
        sender="origin",
        receiver="destination",
        nodes=places,
        node_id="town",
        outcome="movers",
        wave="year",
    )


def meadow(_: bytes) -> Network:
    visits, insects, plants = _tables(MEADOW)
    return Network.from_edges(
        visits, sender="insect", receiver="plant", nodes=insects, receivers=plants, two_mode=True
    )
