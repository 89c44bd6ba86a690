"""Where the likeliest reading fails and another works, the error becomes a question."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from crd.errors import CrdError
from crd.network.questions import Question, Unanswered, question
from crd.network.record import NetworkRecord, counts
from crd.network.rows import noted
from crd.reading.options import Options
from crd.reading.plans import Plan
from crd.reading.values import DECIMALS

Build = Callable[[Options], NetworkRecord]
Remedy = tuple[Question, NetworkRecord]
# Fewer repeated pairs than this are slips to correct, and no layout.
FEWEST_REPEATS = 5


def _thousands(error: str, build: Build, options: Options, _: Plan) -> Remedy | None:
    """Among counts, 1,234 is more likely a thousand and more than a fraction."""
    if options.decimal is not None or "the option decimal" not in error:
        return None
    built = {mark: build(replace(options, decimal=mark)) for mark in DECIMALS}
    totals = {mark: np.nansum(counts(network)) for mark, network in built.items()}
    if len(set(totals.values())) == 1:
        return None
    likely = max(totals, key=totals.__getitem__)
    choices = sorted(DECIMALS.items(), key=lambda choice: choice[0] != likely)
    text = "The counts are whole numbers if their marks part the thousands. How are they written?"
    return question("decimal", text, *choices), built[likely]


def _several_records(error: str, build: Build, options: Options, plan: Plan) -> Remedy | None:
    """A pair has a row for each product or carrier."""
    if options.shape or "shape" in options.declined or "stands twice with different" not in error:
        return None
    ends = [str(plan.options.sender), str(plan.options.receiver)]
    if plan.options.shape != "edges" or plan.main.cells.duplicated(ends).sum() < FEWEST_REPEATS:
        return None
    network = build(replace(options, shape="records"))
    text = "Many pairs have several rows, which differ in other columns too. Are they to be added?"
    choices = (
        ("records", "Add up each pair's rows"),
        ("events", "Count the rows: each is one event"),
    )
    return question("shape", text, *choices), network


def remedied(error: CrdError, build: Build, options: Options, plan: Plan) -> NetworkRecord | None:
    """With `accept`, the network under the recommended answer. Without, the question is raised."""
    for asked in plan.guess.questions:
        if asked.option == "shape" and asked.recommended != plan.options.shape:
            raise Unanswered(f"{error} {asked}", asked) from None
    for rule in (_thousands, _several_records):
        found = None
        with suppress(CrdError):
            found = rule(str(error), build, options, plan)
        if found is None:
            continue
        asked, network = found
        if not options.accept:
            answer = f'The likely answer is {asked.option}="{asked.recommended}".'
            raise Unanswered(f"{error} {answer}", asked) from None
        return noted(network, f"{asked.text} Accepted: {asked.option}={asked.recommended!r}.")
    return None
