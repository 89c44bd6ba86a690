"""The Compare page's widgets: kept fits, and the tests between them."""

from dataclasses import replace

import streamlit as st

from crd.comparison import fits as comparison
from crd.diagnostics.battery import LARGE
from crd.errors import CrdError, joined
from crd.plots.style import SERIES
from crd.results.face import Result, result_record
from crd.results.summary import eta_label
from crd.sharing.analysis import Analysis, model_line, same_model
from crd.ui import opening, show, state
from crd.words.formatting import number, p_phrase

MOST_DRAWN = len(SERIES)
MOST_KEPT = MOST_DRAWN - 1
CURRENT = "Current"


def keep_form(analysis: Analysis, current: Result | None) -> None:
    suggested = next(name for k in range(1, 100) if (name := f"Model {k}") not in analysis.kept)

    def keep() -> None:
        now = state.analysis()
        name = state.free_name(
            st.session_state["fit_name"].strip() or suggested, {*now.kept, CURRENT}
        )
        state.change(kept={**now.kept, name: replace(now, kept={})})
        st.session_state["fit_name"] = ""

    full = len(analysis.kept) >= MOST_KEPT
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input(
            "Name for the current fit",
            key="fit_name",
            placeholder=suggested,
            max_chars=40,
            width=320,
            help="It heads the fit's column.",
        )
        meaning = (
            f"At most {MOST_KEPT} fits can be kept. Remove one."
            if full
            else "Hold on to it while you try others."
        )
        st.button(
            "Keep this fit",
            type="primary",
            on_click=keep,
            disabled=full or current is None,
            help=meaning,
        )


def _restore(name: str) -> None:
    now = state.analysis()
    kept = now.kept[name]
    state.open_analysis(opening.with_words_of(now, kept) if kept.network is now.network else kept)


def _remove(name: str) -> None:
    state.change(
        kept={other: each for other, each in state.analysis().kept.items() if other != name}
    )


def kept_list(analysis: Analysis, current: Result | None) -> dict[str, Result]:
    """Lists the kept fits. Returns their results, and the current one unless it is among them."""
    results = {}
    for at, (name, kept) in enumerate(analysis.kept.items()):
        with st.container(horizontal=True, vertical_alignment="center", border=True, wrap=False):
            show.statements([(name, model_line(kept))])
            st.button(
                "Restore",
                key=f"restore_{at}",
                on_click=_restore,
                args=(name,),
                help="Make this the current analysis.",
            )
            st.button(
                "Remove",
                key=f"remove_{at}",
                on_click=_remove,
                args=(name,),
                help="Forget this fit.",
            )
        with show.explained():
            results[name] = state.result(kept)
    if current is not None and not any(
        same_model(analysis, kept) for kept in analysis.kept.values()
    ):
        results[state.free_name(CURRENT, results)] = current
    return results


def _requested(label: str, fits: list[Result], done: str) -> bool:
    """Slow work starts at once on small networks, and on a click on large ones."""
    waiting = [
        each for each in fits if each.n_dyads > LARGE and not result_record(each).remembers(done)
    ]
    return not waiting or st.button(
        label, help="Refits the models without some of the nodes, which takes a while."
    )


def tests(results: dict[str, Result]) -> None:
    show.section("Test two fits")
    names = list(results)
    with st.container(horizontal=True):
        first = st.selectbox(
            "First fit",
            names,
            len(names) - 2,
            width=260,
            help="Fits to one network are tested as nested models.",
        )
        others = [name for name in names if name != first]
        second = st.selectbox(
            "Second fit",
            others,
            len(others) - 1,
            width=260,
            help="Fits to two networks are tested for a difference in η.",
        )
    one, other = results[first], results[second]
    try:
        if comparison.same_network(one, other):
            _nested(*sorted([(first, one), (second, other)], key=lambda each: len(each[1].params)))
        elif _requested("Test the difference in η", [one, other], "eta_replicates"):
            _eta_difference(one, other)
    except CrdError as reason:
        show.notice(reason)
    show.caption(
        "There is no AIC or likelihood-ratio test: the objective is a pseudo-likelihood, for "
        "which they are not valid."
    )


def _nested(smaller: tuple[str, Result], larger: tuple[str, Result]) -> None:
    added = comparison.nesting(smaller[1], larger[1])[0]
    test, labels = (
        comparison.nested_test(smaller[1], larger[1]),
        dict(zip(larger[1].params.index, result_record(larger[1]).labels, strict=True)),
    )
    evidence = "clear evidence" if test["p_value"] < 0.05 else "no clear evidence"
    show.notice(
        f"“{larger[0]}” adds {joined([labels[name] for name in added])} to “{smaller[0]}”. There "
        f"is {evidence} that this matters: "
        f"Wald statistic {number(test['statistic'])}, degrees of freedom {test['df']:.0f}, "
        f"{p_phrase(test['p_value'])}."
    )


def _eta_difference(one: Result, other: Result) -> None:
    with show.progress("Refitting without each node…") as progress:
        table = comparison.eta_difference(one, other, progress)
    show.paragraph("These are fits to two separate networks. Does their dependence differ?")
    show.table(table.rename(index=eta_label).rename_axis("effect"), "Difference in eta")
    show.caption(
        "Each η is the adjusted one before it is made valid. The test is cautious: it misses "
        "modest differences in small networks."
    )


def cross_validation(results: dict[str, Result]) -> None:
    last = list(results.values())[-1]
    comparable = {
        name: each
        for name, each in results.items()
        if comparison.same_counts(each, last) and not result_record(each).fit.problem.absorbed
    }
    if len(comparable) < 2:
        if any(result_record(each).fit.problem.absorbed for each in results.values()):
            show.caption("Absorbed node terms cannot be cross-validated: a new node has none.")
        return
    show.section("Which fit predicts new nodes best?")
    if not _requested("Cross-validate", list(comparable.values()), "deviance"):
        return
    with show.explained():
        with show.progress("Cross-validating…") as progress:
            table = comparison.cross_validate(comparable, progress=progress)
        headings = {
            "deviance": "Deviance per dyad",
            "excess": "Gap to the best",
            "std_error": "Standard error of the gap",
        }
        show.table(table.rename(columns=headings), "Cross-validation")
        left_out = [name for name in results if name not in comparable]
        show.caption(
            "Each tenth of the nodes is held out in turn. Lower is better; a gap under two "
            "standard errors may be chance."
            + f" Left out, as fits to other dyads or with absorbed terms: {joined(left_out)}."
            * bool(left_out)
        )
