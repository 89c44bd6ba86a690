"""The simplex search that R's `optim` runs by default. SciPy's follows other rules."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from crd.estimation.arrays import Vector


@dataclass(frozen=True)
class Search:
    """The answer, and the best value found by each evaluation."""

    params: Vector
    best_so_far: Vector


def maximise(objective: Callable[[Vector], float], size: int, most_evaluations: int) -> Search:
    """Climb from the origin until the evaluations run out, converged or not."""
    seen = []

    def value(point: Vector) -> float:
        seen.append(objective(point))
        return seen[-1]

    vertices = np.vstack([np.zeros(size), 0.1 * np.eye(size)])
    values = np.array([value(vertex) for vertex in vertices])
    answer = vertices[0]
    while len(seen) <= most_evaluations:
        best, worst = values.argmax(), values.argmin()
        answer = vertices[best].copy()
        centroid = np.delete(vertices, worst, axis=0).mean(axis=0)
        mirrored = 2 * centroid - vertices[worst]
        mirrored_value = value(mirrored)
        beats_best, helped = mirrored_value > values[best], mirrored_value > values[worst]
        if helped:
            vertices[worst], values[worst] = mirrored, mirrored_value
        trial = 2 * mirrored - centroid if beats_best else (vertices[worst] + centroid) / 2
        trial_value = value(trial)
        if trial_value > values[worst]:
            vertices[worst], values[worst] = trial, trial_value
        elif not helped:
            for other in np.delete(np.arange(size + 1), best):
                vertices[other] = (vertices[other] + vertices[best]) / 2
                values[other] = value(vertices[other])
    return Search(answer, np.maximum.accumulate(seen))
