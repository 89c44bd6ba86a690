"""Format 2: a study is saved whole, and a damaged one is refused."""

import io
import json
import zipfile
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import crd
from crd import Network, sharing
from crd.network.description import describe
from crd.network.face import fingerprint, network_record
from crd.reading.formats import File
from crd.sharing import Analysis
from crd.sharing.saved import saved_bytes
from crd.sharing.schema import SavedFit
from tests.network.studies import asked, complete, moves, pollination, troops
from tests.support import STUDY_REFERENCE, close, random_network

# Each was written once. It must open in every later release, and is never written again.
VERSION_1, VERSION_2 = (Path(__file__).with_name(f"version_{k}.crd") for k in (1, 2))


def test_the_version_2_file_opens_whole():
    analysis = sharing.load(VERSION_2)
    shown = (analysis.title, analysis.wave, analysis.width, analysis.terms)
    assert shown == ("Grooming", "wet", "single", ("same(family)",))
    assert (analysis.labels, analysis.node_labels) == ({"same(family)": "Kin"}, {"C01": "Chloé"})
    assert describe(analysis.network, "groom") == (
        "36 animals in 3 troops; 404 dyads over 2 seasons; 1,016 acts of groom"
    )
    fits = {"troops_seasons": analysis, **analysis.kept}
    for case in ("troops_seasons", "troops_females", "moves", "moves_undirected", "pollination"):
        result = fits[case].fit()
        close(result.params, STUDY_REFERENCE[case]["params"])
        close(result.bse, STUDY_REFERENCE[case]["se"]["guarded"])
    collars = ("groom ~ sender(collar)", "groom ~ sender(C(collar))")
    assert [len(crd.fit(each, analysis.network).params) for each in collars] == [2, 3]
    assert asked(fits["unsettled"].network) == {"groups": "troop", "layer": "behaviour"}
    assert list(fits["unsettled"].fit().params.index) == ["same(family)"]
    assert "over 4 quarters" in describe(fits["quarters"].network)


def everything():
    """Two modes with shared ids, in groups, waves and kinds of tie, with a node that moves."""
    rng = np.random.default_rng(0)
    nodes = pd.DataFrame([(k, t, "pq"[k > 3 - t]) for k in range(8) for t in (0, 1)][1:])
    nodes = nodes.set_axis(["id", "t", "site"], axis=1)
    rows = nodes.merge(nodes, on=["t", "site"]).sample(300, replace=True, random_state=0)
    options = {"groups": "site", "wave": "t", "layer": "kind", "receivers": nodes}
    rows = rows.assign(kind=rng.choice(["x", "y"], 300))
    return Network.from_edges(rows, "id_x", "id_y", nodes=nodes.assign(a=rng.random(15)), **options)


def coded_waves():
    rows = pd.concat(complete("abcde", k, code=code) for k, code in enumerate(["1.1", "1.10", "2"]))
    return Network.from_edges(rows, wave="code")


STUDIES = {
    "open questions": (troops, "count ~ same(sex)"),
    "groups and layers": (lambda: troops(accept=True), "groom ~ troop + reverse(chase)"),
    "periods": (lambda: troops(accept=True, wave="date", period="quarter"), "chase ~ date"),
    "waves": (lambda: moves(wave="year"), "movers ~ sender(size) + C(year)"),
    "undirected waves": (
        lambda: moves("moves_undirected", wave="year", directed=False),
        "movers ~ total(size)",
    ),
    "two modes": (pollination, "count ~ absdiff(length)"),
    "everything": (everything, "x ~ sender(a) + site"),
    "spelled codes": (lambda: random_network(z=np.resize(["01", "1", "2"], 132)), "y ~ z"),
    "spelled waves": (coded_waves, "n ~ C(code)"),
}


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_reopens_to_the_same_data_and_numbers(name):
    build, formula = STUDIES[name]
    network = Network(replace(network_record(build()), members="animals"))
    analysis = Analysis(network, formula, vcov="guarded")
    again = sharing.load(File("a.crd", saved_bytes(analysis)))
    assert fingerprint(again.network) == fingerprint(network)
    assert again.network.to_edges().equals(network.to_edges())
    assert (again.network.questions, network_record(again.network).members) == (
        network.questions,
        "animals",
    )
    assert again.fit().tidy().equals(analysis.fit().tidy())


def test_every_field_of_an_analysis_is_saved():
    assert {each.name for each in fields(Analysis)} - {"kept"} == set(SavedFit.model_fields)


def test_format_1_saved_again_is_format_2_with_the_same_numbers():
    old = sharing.load(VERSION_1)
    content = saved_bytes(old)
    assert json.loads(zipfile.ZipFile(io.BytesIO(content)).read("analysis.json"))["version"] == 2
    new = sharing.load(File("a.crd", content))
    for one, other in zip((old, *old.kept.values()), (new, *new.kept.values()), strict=True):
        assert one.fit().tidy().equals(other.fit().tidy())


@pytest.fixture(scope="module")
def whole():
    return saved_bytes(Analysis(everything(), "x ~ site"))


DAMAGE = {
    "waves forgotten": ("entry", lambda entry: entry.update(waves=None)),
    "sides forgotten": ("entry", lambda entry: entry.update(sides=None)),
    "a wave too few": ("entry", lambda entry: entry["waves"]["labels"].pop()),
    "waves swapped": ("entry", lambda entry: entry["waves"]["labels"].reverse()),
    "another border": ("entry", lambda entry: entry["sides"].update(n_senders=7)),
    "an unknown kind": ("entry", lambda entry: entry["layers"]["names"].append("z")),
    "unknown groups": ("entry", lambda entry: entry["groups"].update(column="a")),
    "words as numbers": ("entry", lambda entry: entry["node_columns"][0].update(spelled=True)),
    "an absent node's tie": ("waves", lambda rows: rows.assign(present=rows.index != 3)),
    "a tie across groups": ("waves", lambda rows: rows.assign(column0=rows.index % 2)),
    "a repeated row": ("dyads", lambda rows: pd.concat([rows, rows[:1]])),
    "a wave out of range": ("dyads", lambda rows: rows.assign(wave=rows["wave"] - 1)),
}


@pytest.mark.parametrize("name", DAMAGE)
def test_a_study_that_contradicts_itself_is_refused(whole, name):
    (part, change), stream = DAMAGE[name], io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(whole)) as old, zipfile.ZipFile(stream, "w") as new:
        for member in old.namelist():
            content = old.read(member)
            if (part, member) == ("entry", "analysis.json"):
                manifest = json.loads(content)
                change(manifest["networks"][0])
                content = json.dumps(manifest)
            elif member == f"0/{part}.parquet":
                content = change(pd.read_parquet(io.BytesIO(content))).to_parquet(index=False)
            new.writestr(member, content)
    with pytest.raises(crd.CrdError, match="damaged"):
        sharing.load(File("a.crd", stream.getvalue()))
