"""The app's speed and memory in Chromium: `python -m benchmarks.app_speed [PART …]`.

The parts are redraw, large and crowd. With none named, all three run.
"""

import itertools
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import psutil

import crd
from benchmarks.networks import FORMULA, sample
from crd.ui.navigation import PAGES
from crd.words.formatting import number
from tests.browser.driver import ROOT, Visitor, chromium, server

# Milliseconds from a click on a picker's cross until the named figures have new data on screen.
CLICK_TO_REDRAW = """async ([at, keys]) => {
    const plot = key => document.querySelector(`.st-key-${key} .js-plotly-plot`);
    const state = key => JSON.stringify(plot(key)?.data);
    const before = keys.map(state), frame = () => new Promise(requestAnimationFrame);
    const crosses = document.querySelectorAll('button[aria-label^="Remove "]');
    const start = performance.now();
    crosses[at % crosses.length].click();
    while (keys.some((key, k) => !state(key) || state(key) === before[k])) await frame();
    await frame();
    return performance.now() - start;
}"""
OUR_FIGURES = ["coefficient_intervals", "eta_bars"]
VISITORS = 10
ROUNDS = 40


def redraw(browser: Any, folder: Path) -> None:
    """Each click gives a model that has not been fitted before."""
    times: dict[str, list[float]] = {"ours": [], "bare": []}
    with server() as (ours, _), server(script=ROOT / "benchmarks" / "bare_page.py") as (bare, _):
        for turn in range(6):
            for name, address, keys in (
                ("ours", ours, OUR_FIGURES),
                ("bare", bare, ["chart0", "chart1", "chart2"]),
            ):
                visitor = Visitor(browser, address).open("?data=food_sharing")
                for click in range(6):
                    times[name].append(visitor.page.evaluate(CLICK_TO_REDRAW, [turn + click, keys]))
                    visitor.settle()
                visitor.context.close()
    mine, theirs = (np.median(each[6:]) for each in times.values())
    print(
        f"Food sharing, a change of covariate: {mine:.0f} ms against the bare page's "
        f"{theirs:.0f} ms; ratio {mine / theirs:.2f} (target: at most 2)"
    )


def upload(visitor: Visitor, n: int, folder: Path) -> crd.Network:
    data = sample(n)
    paths = [folder / f"{part}_{n}.csv" for part in ("edges", "nodes")]
    for path, table in zip(paths, (data.edges(), data.nodes()), strict=True):
        table.to_csv(path, index=False)
    visitor.open("data").upload(0, paths[0]).upload(1, paths[1]).click("Analyse this network")
    return crd.read_network(*paths)


def large(browser: Any, folder: Path) -> None:
    def seconds(step: Callable[..., object], *arguments: str) -> str:
        started = time.perf_counter()
        step(*arguments)
        # The visitor waits 0.45 s to be sure that nothing more is coming.
        return f"{time.perf_counter() - started - 0.45:.1f} s"

    with server() as (address, _):
        visitor = Visitor(browser, address)
        upload(visitor, 1000, folder)
        print(f"\n1,000 nodes: a new model takes {seconds(visitor.type, 'Formula', FORMULA)}\n")
        print("| Page | First visit | Second visit |\n|---|---|---|")
        titles = [*list(PAGES.values())[1:], "Analysis"]
        first, second = ([seconds(visitor.go, title) for title in titles] for _ in range(2))
        for row in zip(titles, first, second, strict=True):
            print("| " + " | ".join(row) + " |")
        visitor.context.close()


def crowd(browser: Any, folder: Path) -> None:
    """Each visitor has an upload of their own. All change their model before any is checked."""
    terms = FORMULA.partition(" ~ ")[2].split(" + ")[:-1]
    models = [f"y ~ w + {' + '.join(chosen)}" for chosen in itertools.combinations(terms, 4)]
    with server() as (address, process):
        visitors = [Visitor(browser, address) for _ in range(VISITORS)]
        networks = [upload(visitor, 60 + at, folder) for at, visitor in enumerate(visitors)]
        memory = []
        for turn in range(ROUNDS):
            for at, visitor in enumerate(visitors):
                box = visitor.widget("Formula", ("stTextArea",)).locator("textarea")
                box.fill(models[turn + at])
                box.blur()
            for at, (visitor, network) in enumerate(zip(visitors, networks, strict=True)):
                result = crd.fit(models[turn + at], network, vcov="guarded")
                for row in result.tidy().iloc[[0, -1]].itertuples():
                    visitor.sees(f"{row.label}{number(row.estimate)}{number(row.std_error)}")
            if turn % 5 == 4:
                memory.append(f"{psutil.Process(process.pid).memory_info().rss / 1e6:.0f}")
        print(
            f"\n{VISITORS} visitors, {VISITORS * ROUNDS} models, all right. Server memory after "
            f"each 50 (MB): {', '.join(memory)}"
        )


PARTS = {part.__name__: part for part in (redraw, large, crowd)}


def main(names: list[str]) -> None:
    if not set(names) <= set(PARTS):
        sys.exit(__doc__)
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        for name in names or PARTS:
            PARTS[name](browser, Path(folder))


if __name__ == "__main__":
    main(sys.argv[1:])
