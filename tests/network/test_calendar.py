"""Periods that are split over columns, and comparisons of dates."""

import numpy as np
import pandas as pd
import pytest

import crd
from crd import Network
from tests.network.studies import asked, complete, said, values

IDS = [*"abcdef"]
MONTHS = [(2020, 9), (2020, 10), (2021, 9), (2021, 10)]
LABELS = ["2020-09", "2020-10", "2021-09", "2021-10"]


def panel():
    waves = (complete(IDS, k, month=month, year=year) for k, (year, month) in enumerate(MONTHS))
    return pd.concat(waves).sample(frac=1, random_state=0)


def label(rows):
    return [f"{year}-{month:02}" for year, month in zip(rows["year"], rows["month"], strict=True)]


def test_year_and_month_together_raise_wave():
    rows = panel()
    assert asked(Network.from_edges(rows)) == {"wave": "year_month"}
    expected = dict(
        zip(zip(rows.sender, rows.receiver, label(rows), strict=True), rows.n, strict=True)
    )
    for options in ({"accept": True}, {"wave": "year_month"}):
        network = Network.from_edges(rows, **options)
        assert values(network, "n", "year_month") == expected
        assert list(network.to_edges()["year_month"].cat.categories) == LABELS


def test_nodes_and_pairs_may_split_the_period_too(tmp_path):
    rows = panel().assign(km=np.arange(120) % 17)
    nodes = rows.groupby(["sender", "year", "month"], as_index=False)["n"].sum()
    tables = {
        "counts": rows.drop(columns="km"),
        "nodes": nodes.rename(columns={"sender": "id", "n": "size"}),
        "pairs": rows.drop(columns="n"),
    }
    for name, each in tables.items():
        each.to_csv(tmp_path / f"{name}.csv", index=False)
    counts, nodes_file, pairs = (tmp_path / f"{name}.csv" for name in tables)
    with pytest.raises(crd.CrdError, match="wave='year_month'"):
        crd.read_network(counts, nodes_file)
    network = crd.read_network(counts, nodes_file, {"km": pairs}, accept=True)
    keys = zip(rows.sender, rows.receiver, label(rows), strict=True)
    assert values(network, "km", "year_month") == dict(zip(keys, rows.km, strict=True))
    # Each sender's size is its total in that wave, over five dyads.
    fitted = crd.fit("n ~ 1", network, exposure="sender(size)")
    assert np.exp(fitted.params.item()) == pytest.approx(1 / 5)


def test_a_month_that_pools_the_years_says_so():
    assert 'wave="year_month"' in said(Network.from_edges(panel(), wave="month"))
    assert "year_month" not in said(Network.from_edges(panel(), wave="year"))


def test_a_panel_with_some_rows_twice_raises_wave():
    rows = panel().query("month == 9").drop(columns="month").eval("n = n - 1")
    assert asked(Network.from_edges(pd.concat([rows, rows[:9]]))) == {"wave": "year"}


DAYS = np.resize(["2023-12-31", "2024-02-01", "2024-02-01", "2024-05-05", "2024-05-06"], 30)


@pytest.mark.parametrize("column", [DAYS, pd.to_datetime(DAYS) + pd.Timedelta(hours=9)])
@pytest.mark.parametrize(
    ("where", "n_dyads"),
    [
        ("met >= '2024-02-01'", 24),
        ("met <= '2024-02-01'", 18),
        ("'2024-03-01' < met", 12),
        ("met != '2024-02-01'", 18),
        ("met in ('2024-02-01', '2024-05-05')", 18),
    ],
)
def test_dates_compare_with_a_day(column, where, n_dyads):
    network = Network.from_edges(complete(IDS, met=column))
    assert crd.fit("n ~ 1", network, where=where).n_dyads == n_dyads


def test_dates_are_not_compared_with_a_year():
    network = Network.from_edges(complete(IDS, met=pd.to_datetime(DAYS)))
    with pytest.raises(crd.CrdError, match="met >= '2024-01-01'"):
        crd.fit("n ~ 1", network, where="met >= 2024")


def test_waves_whose_order_is_in_doubt_say_so():
    def network(*days):
        return Network.from_edges(pd.concat(complete(IDS, day=day) for day in days), wave="day")

    assert "more than one order" in said(network("01/02/2024", "02/01/2024"))
    assert "order" not in said(network("01/02/2024", "02/02/2024"))


def test_an_effect_by_wave_is_found_by_its_term():
    rows = panel().assign(k=np.resize([*"aab"], 120), z=np.arange(120) % 7)
    result = crd.fit("n ~ (k + I(z^2)) * C(year)", Network.from_edges(rows, wave="year_month"))
    with pytest.raises(crd.CrdError, match="does not cross"):
        result.effects_by_wave("k")
    network = Network.from_edges(rows.query("month == 9"), wave="year")
    result = crd.fit("n ~ (k + I(z^2)) * C(year)", network)
    for term, name in {"k": "k[b]", "I(z^2)": "I(z ** 2)"}.items():
        assert result.effects_by_wave(term)["estimate"][0] == pytest.approx(result.params[name])
