"""Coverage and width in worlds that test the model: `python -m benchmarks.worlds`."""

import numpy as np
import pandas as pd

from crd.simulation.study import replicate, world_cell
from crd.simulation.worlds import WORLDS

SEED = 1
REPLICATES = 2000
METHODS = ("guarded", "adjusted", "exchangeable", "jackknife", "poisson")
COVERAGE_TARGET, WIDTH_TARGET = 0.92, 1.25
OTHER_COVERAGE_TARGETS = {"uneven_senders": 0.88}
OTHER_WIDTH_TARGETS = {"yes_or_no": 1.45}


def measure(name: str, replicates: int = REPLICATES) -> pd.DataFrame:
    """A row for each method and slope.

    `ratio` is the median width over the ideal: the narrowest fixed one that would hold 95%.
    """
    cell = world_cell(name, SEED)
    outcomes = np.array([replicate(cell, number, METHODS, 0.05) for number in range(replicates)])
    tables = []
    for method, outcome in zip(METHODS, outcomes.swapaxes(0, 1), strict=True):
        fitted = outcome[~np.isnan(outcome[:, 0, 0])]
        error, reach = np.abs(fitted[:, 0]), fitted[:, 1]
        figures = {
            "method": method,
            "term": cell.source.terms,
            "coverage": np.mean(error <= reach, axis=0),
            "ratio": np.median(reach, axis=0) / np.quantile(error, 0.95, axis=0),
            "failed": replicates - len(fitted),
        }
        tables.append(pd.DataFrame(figures))
    return pd.concat(tables, ignore_index=True)


def misses(name: str, table: pd.DataFrame) -> list[str]:
    """Each slope is held to both targets."""
    least = OTHER_COVERAGE_TARGETS.get(name, COVERAGE_TARGET)
    widest = OTHER_WIDTH_TARGETS.get(name, WIDTH_TARGET)
    return [
        f"Missed: {name}; {row.term} covers {row.coverage:.1%} at width {row.ratio:.2f}."
        for row in table[table["method"] == "guarded"].itertuples()
        if row.coverage < least or row.ratio > widest
    ]


def span(part: pd.DataFrame) -> str:
    """Coverage from the lowest slope to the highest, and the middle slope's width."""
    low, high = 100 * part["coverage"].min(), 100 * part["coverage"].max()
    ends = dict.fromkeys(f"{end:.1f}" for end in (low, high))
    return f"{'–'.join(ends)} ({part['ratio'].median():.2f})"


def print_header(*names: str) -> None:
    print("| " + " | ".join(names) + " |\n" + "|---" * len(names) + "|")


def main() -> None:
    tables = {}
    print_header("World", *(f"`{method}`" for method in METHODS))
    for name, world in WORLDS.items():
        tables[name] = measure(name)
        spans = [span(part) for _, part in tables[name].groupby("method", sort=False)]
        print(f"| {world.label} (`{name}`) | " + " | ".join(spans) + " |", flush=True)
    print("\n`guarded`, slope by slope:\n")
    print_header("World", *next(iter(WORLDS.values())).terms)
    for name, table in tables.items():
        rows = table[table["method"] == "guarded"].itertuples()
        cells = [f"{100 * row.coverage:.1f} ({row.ratio:.2f})" for row in rows]
        print(f"| `{name}` | " + " | ".join(cells) + " |")
    missed = [line for name, table in tables.items() for line in misses(name, table)]
    print("", *missed or ["`guarded` meets its targets for every slope."], sep="\n")
    for name, table in tables.items():
        for method, failed in table.groupby("method")["failed"].max().items():
            if failed:
                print(f"No answer: {name}; {method} {failed}")


if __name__ == "__main__":
    main()
