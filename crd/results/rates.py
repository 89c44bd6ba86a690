"""Did the rate change from wave to wave?"""

import pandas as pd

from crd.formula.profiles import profile
from crd.results.inference import wald_contrasts
from crd.results.record import ResultRecord, design_of


def equal_rates_test(result: ResultRecord, along: str) -> pd.Series:
    """Test that the categories of `along` share one expected count, at average covariates.

    Where an effect changes too, the categories' own terms would test dyads whose covariate is 0,
    which may lie far outside the data.
    """
    _, rows = profile(design_of(result, "A test of the rates"), along)
    return wald_contrasts(result, rows[1:] - rows[0])
