"""Random networks, written in each shape and format, read back the same."""

import gzip
import io
from contextlib import suppress

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rdata
from hypothesis import given
from hypothesis import strategies as st

import crd
from crd.reading.formats import File
from tests.support import INPUTS, TOWNS, example_file, matches, towns

NAMES = [
    "Ash",
    "NA",
    "007",
    "7",
    "Béziers",
    "Port, East",
    "O'Hara",
    'the "Elm"',
    "a;b",
    "12",
    "None",
    "Quarry Hill",
    "=1+1",
    "#4",
]


def as_matrix(edges, values, ids):
    return (
        edges.pivot(index="sender", columns="receiver", values=values)
        .loc[ids, ids]
        .rename_axis(index=None, columns=None)
    )


def as_wide(edges):
    one, other = (
        edges[compare(edges["sender"], edges["receiver"])] for compare in (np.less, np.greater)
    )
    back = other.rename(columns={"sender": "receiver", "receiver": "sender"})
    both = one.merge(back, on=["sender", "receiver"], suffixes=("AB", "BA"))
    return both.rename(columns={"sender": "townA", "receiver": "townB"})


SHAPES = {
    "all pairs": lambda edges, ids: edges,
    "non-zero pairs": lambda edges, ids: edges[edges["count"] > 0],
    "events": lambda edges, ids: edges.loc[
        edges.index.repeat(edges["count"]), ["sender", "receiver"]
    ],
    "wide": lambda edges, ids: as_wide(edges),
    "matrix": lambda edges, ids: as_matrix(edges, "count", ids),
}


@pytest.mark.parametrize("shape", SHAPES)
@given(
    seed=st.integers(0, 10**6),
    n=st.integers(5, 14),
    numbered=st.booleans(),
    separator=st.sampled_from(",;\t "),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n"]),
    comma=st.booleans(),
)
def test_a_random_network_comes_back_the_same(
    shape, seed, n, numbered, separator, encoding, ending, comma
):
    rng = np.random.default_rng(seed)
    ids = [str(each) for each in rng.permutation(range(1, n + 1) if numbered else NAMES)[:n]]
    pairs = [(a, b) for a in ids for b in ids if a != b]
    edges = pd.DataFrame(pairs, columns=["sender", "receiver"]).assign(
        count=rng.poisson(1.5, len(pairs)), km=rng.integers(1, 900, len(pairs)) / 100
    )
    edges = edges.sample(frac=1, random_state=seed)
    nodes = pd.DataFrame({"id": ids, "size": rng.integers(1, 90, n) / 10})

    def saved(table, index=False):
        decimal = "," if comma and separator != "," else "."
        if separator == " ":
            table = (
                table.fillna("NA")
                if not index
                else table.astype(object).fillna(0).infer_objects().rename_axis("id")
            )
        return File(
            "data.txt",
            table.to_csv(sep=separator, decimal=decimal, index=index, lineterminator=ending).encode(
                encoding
            ),
        )

    counts = SHAPES[shape](edges.drop(columns="km"), ids)
    network = crd.read_network(
        saved(counts, shape == "matrix"),
        saved(nodes),
        {"km": saved(as_matrix(edges, "km", ids), True)},
    )
    found, expected = (
        table.set_index(["sender", "receiver"]).sort_index()
        for table in (network.to_edges(), edges)
    )
    pd.testing.assert_frame_equal(found, expected, check_dtype=False)
    assert network.nodes["size"].to_dict() == dict(zip(ids, nodes["size"], strict=True))


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """The towns in every format. Some carry their own node table."""
    network, folder = towns(), tmp_path_factory.mktemp("formats")
    edges, nodes = network.to_edges(), network.nodes.reset_index().astype({"region": str})
    plain = {
        "edges": edges.astype({"sender": object, "receiver": object}),
        "nodes": nodes.astype({"id": object, "region": object}),
    }
    rdata.write_rda(folder / "towns.rda", plain)
    rdata.write_rds(folder / "list.rds", plain, compression="xz")
    rdata.write_rds(folder / "frame.rds", plain["edges"], compression=None)

    def matrices(stream):
        with pd.ExcelWriter(stream, engine="openpyxl") as book:
            pd.DataFrame({"About": ["Invented data"]}).to_excel(
                book, sheet_name="Read me", index=False
            )
            for name in ("km", "visits"):
                as_matrix(edges, name, nodes["id"]).to_excel(
                    book, sheet_name=name, startrow=2, startcol=1
                )
            nodes.to_excel(book, sheet_name="Towns")

    return {
        "towns.parquet": written(edges.to_parquet),
        "towns.dta": written(lambda stream: edges.to_stata(stream, version=118)),
        "towns.csv.gz": gzip.compress((INPUTS / "edges.csv").read_bytes()),
        "whole.graphml": written(lambda stream: nx.write_graphml(network.to_networkx(), stream)),
        "whole.gexf": written(lambda stream: nx.write_gexf(network.to_networkx(), stream)),
        "whole.xlsx": written(matrices),
        "whole.rda": (folder / "towns.rda").read_bytes(),
        "whole.rds": (folder / "list.rds").read_bytes(),
        "towns.rds": (folder / "frame.rds").read_bytes(),
    }


FORMATS = [
    "towns.parquet",
    "towns.dta",
    "towns.csv.gz",
    "towns.rds",
    "whole.graphml",
    "whole.gexf",
    "whole.xlsx",
    "whole.rda",
    "whole.rds",
]


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_reference_fit(files, name):
    network = crd.read_network(
        File(name, files[name]), None if name.startswith("whole") else INPUTS / "nodes.csv"
    )
    assert network.outcome == "visits"
    matches(crd.fit(TOWNS, network), "towns")


@pytest.mark.parametrize(
    "name",
    [
        *FORMATS,
        "edges.csv",
        "european_excel.csv",
        "wide.csv",
        "events.csv",
        "matrix_with_totals.csv",
        "matrix_no_labels.txt",
        "no_header.txt",
    ],
)
@given(seed=st.integers(0, 10**6))
def test_a_damaged_file_gives_a_network_or_a_crd_error(files, name, seed):
    rng, content = (
        np.random.default_rng(seed),
        bytearray(files.get(name) or (INPUTS / name).read_bytes()),
    )
    for at in rng.integers(len(content), size=rng.integers(0, 5)):
        content[at : at + rng.integers(0, 4)] = rng.choice(
            [b",", b"\n", b'"', b";", b" ", b"#", b"-", b"", b"9", b"\xff", rng.bytes(2)]
        )
    if rng.random() < 0.4:
        del content[rng.integers(len(content) + 1) // rng.choice([1, 10]) :]
    with suppress(crd.CrdError):
        assert (
            crd.read_network(
                File(name, bytes(content)), INPUTS / "nodes.csv" if rng.random() < 0.3 else None
            ).n_nodes
            >= 4
        )


def test_the_food_sharing_file_is_read_as_both_directions_in_one_row_even_if_its_hash_is_unknown():
    network = crd.read_network(example_file("food_sharing"), shape="wide")
    formula = (
        "gifts ~ sender(hgame) + sender(hfish) + sender(hpigs) + receiver(hgame) + "
        "receiver(hfish) + receiver(hpigs) + I(1 - drel1 - drel2 - drel3) + dlndist + dass"
    )
    matches(crd.fit(formula, network, offset="offset"), "food_exp")
    assert (
        crd.read_network(example_file("food_sharing"), directed=True)
        .to_edges()
        .equals(network.to_edges())
    )


def test_r_lists_of_matrices_arrays_and_vectors_are_read():
    sheep = crd.read_network(example_file("sheep"), directed=True)
    matches(crd.fit("count ~ sender(age) + receiver(age) + absdiff(age)", sheep), "sheep")
    world = crd.read_network(example_file("conflicts"), directed=True)
    matches(
        crd.fit(
            "conflicts ~ sender(log(pop)) + receiver(log(pop)) + sender(polity) + "
            "receiver(polity) + distance",
            world,
        ),
        "conflicts",
    )
