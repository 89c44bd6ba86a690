"""Baselines, comparisons, polynomials and offsets; the order of terms; and the grammar."""

import builtins
import itertools
import subprocess
import sys
from contextlib import suppress

import formulaic
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import crd
from crd.formula.design import build_design
from crd.formula.expressions import Expression, call, named
from crd.formula.parsing import parse, parse_condition
from tests.support import AWKWARD, close, random_network

NETWORK = random_network(
    k=np.resize([*"uvw", "u"], 132),
    h=np.resize([*"mmnnn"], 132),
    level=np.resize([1, 2, 10], 132),
    t=np.linspace(1, 5, 132),
    **{"days (seen)": np.linspace(3, 1, 132)},
)
EDGES = NETWORK.to_edges()
OWN, OTHER = (
    NETWORK.nodes.loc[EDGES[end]].reset_index(drop=True) for end in ("sender", "receiver")
)
X, K = EDGES["x"], EDGES["k"]


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("I(x > 0)", X > 0),
        ("I(k == 'u')", K == "u"),
        ('I("u" != k)', K != "u"),
        ("I(k in ('u', 'w'))", K != "v"),
        ("I(level not in [1, 10])", EDGES["level"] == 2),
        ("I(level == '10')", EDGES["level"] == 10),
        ("I(-1 < x <= 0.5)", (X > -1) & (X <= 0.5)),
        ("I(x > 0 or k == 'u' and not level < 3)", (X > 0) | ((K == "u") & (EDGES["level"] > 3))),
        ("I(x * (k == 'v'))", X * (K == "v")),
        ("sender(g == 'p')", OWN["g"] == "p"),
        ("I(sender(g) != receiver(g))", OWN["g"] != OTHER["g"]),
        ("I(sender(a) > receiver(a))", OWN["a"] > OTHER["a"]),
        ("log10(level)", np.log(EDGES["level"]) / np.log(10)),
        ("log2(level)", np.log(EDGES["level"]) / np.log(2)),
        ("exp(x)", np.e**X),
        ("I(2^-x^2)", 2 ** (-(X**2))),
        ("I(1 - x - x / 2 / 3)", 1 - X - X / 6),
    ],
)
def test_each_new_term_is_what_it_says(term, expected):
    close(build_design(f"y ~ {term} - 1", NETWORK).X[:, 0], np.asarray(expected, dtype=float))


@pytest.mark.parametrize("factor", ["C(k, base='v')", 'factor(k, "v")'])
def test_a_baseline_shifts_the_coefficients_and_nothing_else(factor):
    plain, based = (crd.fit(f"y ~ {each}", NETWORK).params for each in ("k", factor))
    intercept, v, w = plain
    close(based, [intercept + v, -v, w - v])
    assert [name[-3:] for name in based.index[1:]] == ["[u]", "[w]"]


@pytest.mark.parametrize("factor", ["sender(C(g, base='r'))", "C(sender(g), base='r')"])
def test_a_baseline_may_stand_inside_or_outside_a_node_term(factor):
    close(build_design(f"y ~ {factor}", NETWORK).X[:, 1:], pd.get_dummies(OWN["g"])[["p", "q"]])


@pytest.mark.parametrize("shift", [0, 2000])
def test_polynomials_are_those_of_a_qr_decomposition_as_in_r(shift):
    q, r = np.linalg.qr(np.vander(X - X.mean(), 4, increasing=True))
    ours = build_design("y ~ poly(z, 3)", random_network(z=X + shift)).X[:, 1:]
    close(ours, (q * np.sign(r.diagonal()))[:, 1:], atol=1e-10)
    close(ours, formulaic.model_matrix("poly(x, 3) - 1", EDGES), atol=1e-10)


def test_a_polynomial_fits_as_its_powers_do():
    poly, powers = (
        crd.fit(f"y ~ {right}", NETWORK)
        for right in ("sender(poly(a, degree=2))", "sender(a) + sender(I(a^2))")
    )
    close(poly.predict("sender(a)"), powers.predict("sender(a)"))
    assert list(poly.tidy()["label"][1:]) == ["Sender a: linear", "Sender a: quadratic"]


@pytest.mark.parametrize(
    ("right", "options", "expected"),
    [
        ("x + offset(log(t))", {}, EDGES["t"]),
        ("offset(log(t)) + x + offset(x / 2)", {}, EDGES["t"] * np.exp(X / 2)),
        ("x", {"exposure": "total(a)"}, OWN["a"] + OTHER["a"]),
        ("x", {"exposure": "t * sender(a) / 60"}, EDGES["t"] * OWN["a"] / 60),
        ("x", {"offset": "log(`days (seen)`)"}, EDGES["days (seen)"]),
        ("x", {"exposure": "days (seen)"}, EDGES["days (seen)"]),
    ],
)
def test_an_exposure_or_an_offset_is_any_term(right, options, expected):
    design = build_design(f"y ~ {right}", NETWORK, **options)
    close(design.exposure, expected)
    assert [column.name for column in design.columns] == ["Intercept", "x"]
    assert parse(str(design.formula)) == design.formula


def test_the_offset_of_no_time_leaves_the_dyad_out():
    network = random_network(t=(EDGES["y"] > 0) * 2.0)
    result = crd.fit("y ~ x + offset(log(t))", network)
    assert result.n_dyads == (EDGES["y"] > 0).sum() < 132


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"exposure": "a"}, r"write total\(a\)"),
        ({"exposure": "days seen"}, r'closest is "days \(seen\)"'),
        ({"exposure": "total(a"}, "exposure cannot be read"),
        ({"exposure": "log(y)"}, "is the outcome"),
        ({"exposure": "1 + 1"}, "names no column"),
        ({"exposure": "sender(g)"}, "needs numbers"),
        ({"offset": "poly(x, 2)"}, "several columns"),
    ],
)
def test_a_mistaken_exposure_names_its_cause(options, words):
    with pytest.raises(crd.CrdError, match=words):
        crd.fit("y ~ x", NETWORK, **options)


def test_effort_is_never_counted_twice():
    with pytest.raises(crd.CrdError, match="count twice"):
        crd.fit("y ~ offset(log(t))", NETWORK, exposure="t")


@pytest.mark.parametrize(
    ("right", "words"),
    [
        ("as.factor(k)", r"write C\(x\)"),
        ("np.log(t)", r"Write log\(x\)"),
        ("relevel(k, ref='v')", "base='b'"),
        ("C(k, Treatment('v'))", "base='b'"),
        ("C(k, ref='v')", "base='b'"),
        ("C(k, base=v)", "in quotes"),
        ("C(k, base='vv')", 'closest is "v"'),
        ("x + (1 | sender)", "no random effects"),
        ("x | k", "can stand only"),
        ("s(x)", r"poly\(x, 2\)"),
        ("x^2", r"I\(km\^2\)"),
        ("poly(x)", "a degree"),
        ("poly(x, 2, raw=TRUE)", "plain powers"),
        ("poly(level, 3)", "only 3 values"),
        ("log(poly(x, 2))", "several columns"),
        ("reverse(poly(x, 2))", r"poly\(reverse"),
        ("scale(C(level))", "holds categories"),
        ("total(id)", "holds categories"),
        ("log(t, 2)", "log2"),
        ("I(x > 0 & t > 2)", "Write and"),
        ("I(x > 0 | t > 2)", "Write or"),
        ("I(k %in% c('u'))", r"k in \('a', 'b'\)"),
        ("I(k = 'u')", "write =="),
        ("I(k == u)", "put it in quotes"),
        ("I(k == ‘u’)", "straight quotes"),
        ("I(k == 'u)", "never closed"),
        ("I(k > 'u')", "needs an order"),
        ("I(x == TRUE)", "x == 1"),
        ("ifelse(x > 0, 1, 0)", r"I\(x > 0\)"),
        ("x > 0", r"needs I\(\)"),
        ("x / 2", "not a term"),
        (".", "Name each term"),
        ("x, t", 'Join terms with "\\+"'),
        ("x:offset(t)", "stands alone"),
        ("lag(y)", "lasting η"),
        ("log1p(reverse(y))", "η₂"),
    ],
)
def test_what_is_refused_gets_advice_that_fits(right, words):
    with pytest.raises(crd.CrdError, match=words) as caught:
        crd.fit(f"y ~ {right}", NETWORK)
    assert "back quotes" not in str(caught.value)


FACTORS = ["x", "k", "h", "sender(g)", "t"]
TERMS = st.lists(
    st.lists(st.sampled_from(FACTORS), min_size=1, max_size=3, unique=True),
    min_size=1,
    max_size=4,
    unique_by=frozenset,
)


def spell(terms, ending):
    return "y ~ " + " + ".join(map(":".join, terms)) + ending


@given(TERMS, st.sampled_from(["", " - 1"]), st.randoms())
def test_the_order_of_terms_changes_no_column_of_any_term(terms, ending, random):
    def by_term(listed):
        design = build_design(spell(listed, ending), NETWORK)
        order = [frozenset(map(str, column.term)) for column in design.columns if column.term]
        assert [key for key, _ in itertools.groupby(order)] == list(map(frozenset, listed))
        keys = [(frozenset(each.term), frozenset(each.parts)) for each in design.columns]
        return dict(zip(keys, design.X.T, strict=True))

    first = by_term(terms)
    second = by_term([random.sample(term, len(term)) for term in random.sample(terms, len(terms))])
    assert first.keys() == second.keys()
    close(list(first.values()), [second[key] for key in first])


@given(TERMS, st.sampled_from(["", " - 1"]))
def test_any_terms_span_what_formulaic_builds(terms, ending):
    text = spell(terms, ending)
    ours = build_design(text, NETWORK).X
    _, theirs = formulaic.model_matrix(text.replace("sender(g)", "G"), EDGES.assign(G=OWN["g"]))
    assert ours.shape == theirs.shape
    assert len({*map(np.linalg.matrix_rank, (ours, theirs, np.hstack([ours, theirs])))}) == 1
    # Brackets send the same terms through formulaic's algebra.
    assert parse(text) == parse(spell(terms, ")").replace("~ ", "~ (") + ending)


def test_an_interaction_written_first_is_tested_as_an_interaction():
    first, last = (crd.fit(f"y ~ {right}", NETWORK) for right in ("x:k + x", "x + x:k"))
    assert list(first.params.index) == ["Intercept", "x:k[v]", "x:k[w]", "x"]
    close(first.wald_test("x:k"), last.wald_test("x:k"))


PIECES = [
    *["x", "k", "t", "a", "g", "y", "1", "0", "2", "'u'", "''", "'", '"', "`", ".", ",", " "],
    *["sender(", "same(", "total(", "log(", "C(", "I(", "poly(", "reverse(", "offset(", "(", "["],
    *[")", ")", ")", "+", "-", ":", "*", "/", "^", ">", "==", "!=", "=", "|", "&", "~"],
    *[" and ", " or ", " not ", " in ", "base=", " sender", " node", "lambda", "__import__("],
]
SCRAMBLED = st.lists(st.sampled_from(PIECES), max_size=9).map("".join)
LITERALS = st.sampled_from([Expression("number", "2"), Expression("number", "0.5")]) | st.builds(
    Expression, st.just("text"), st.sampled_from(["u", "p", *AWKWARD])
)
NAMES = st.sampled_from(["x", "k", "t", "a", "g", "in", "not", "or", "a`b", AWKWARD[0]]).map(named)


def grown(inner):
    functions = ["sender", "same", "absdiff", "log", "scale", "C", "I", "reverse", "not", "-"]
    operators = ["+", "-", "*", "/", "**", "==", "!=", "<", ">=", "and", "or"]
    return (
        st.builds(call, st.sampled_from(functions), inner)
        | st.builds(call, st.sampled_from(operators), inner, inner)
        | st.builds(call, st.sampled_from(["in", "not in", "C"]), inner, LITERALS)
        | st.builds(call, st.just("poly"), inner, st.just(Expression("number", "2")))
    )


TREES = st.recursive(NAMES | LITERALS, grown, max_leaves=5)


@given(TREES)
def test_a_tree_is_read_back_from_its_text(tree):
    def flat(each):
        parts = [flat(part) for part in each.arguments]
        if each.calls("and", "or"):
            parts = [
                p for part in parts for p in (part.arguments if part.calls(each.text) else [part])
            ]
        return Expression(each.kind, each.text, tuple(parts))

    assert parse_condition(str(tree)) == flat(tree)


@given(st.lists(SCRAMBLED | TREES.map(str), min_size=5, max_size=5))
def test_any_text_in_any_place_fits_or_raises_a_crd_error(texts):
    for text in texts:
        for formula, options in [
            (f"y ~ {text}", {}),
            (f"y ~ t + I({text})", {}),
            ("y ~ x", {"where": text}),
            ("y ~ x", {"exposure": text}),
            ("y ~ x", {"offset": text}),
        ]:
            with suppress(crd.CrdError):
                result = crd.fit(formula, NETWORK, vcov="poisson", **options)
                assert np.isfinite(result.bse).all()
                assert result.findings(alpha=0.999)


@pytest.mark.parametrize("place", ["where", "exposure", "offset", "formula"])
@pytest.mark.parametrize(
    "code",
    [
        "open('{0}', 'w')",
        "I(k == open('{0}', 'w').name)",
        "C(k, base=open('{0}', 'w'))",
        "poly(x, __import__('os').mkdir('{0}'))",
        'I(k == f\'{{open("{0}", "w")}}\')',
        "I(k == \"') + open('{0}', 'w') + ('\")",
        "I(x in [open('{0}', 'w') for x in x])",
        "offset(x.to_csv('{0}'))",
    ],
)
def test_code_is_refused_in_every_place_and_never_run(code, place, tmp_path):
    arguments = {"formula": "y ~ x"} | {place: "y ~ " * (place == "formula")}
    arguments[place] += code.format(tmp_path / "made")
    with pytest.raises(crd.CrdError):
        crd.fit(network=NETWORK, **arguments)
    assert not list(tmp_path.iterdir())


def test_no_text_of_a_user_reaches_the_interpreter(monkeypatch):
    seen = []
    for name in ("eval", "exec", "compile"):
        real = getattr(builtins, name)
        monkeypatch.setattr(
            builtins, name, lambda *a, real=real, **k: seen.append(str(a[0])) or real(*a, **k)
        )
    network = random_network(secret=np.resize(["secret 1", "b"], 132), secret2=EDGES["t"])
    right = "(x + I(secret == 'secret 1'))^2"
    crd.fit(f"y ~ {right}", network, exposure="sqrt(secret2)", where="secret2 > 2")
    assert not [text for text in seen if "secret" in text]


def test_a_plain_sum_does_not_import_formulaic():
    code = (
        "import sys, crd; net = crd.datasets.load('village');"
        "crd.fit('gifts ~ sender(game) + C(weak_kin) + log_distance:C(weak_kin) - 1', net);"
        "sys.exit('formulaic' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
