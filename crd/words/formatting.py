"""Numbers as users read them: three significant digits and a true minus sign."""

import math


def number(value: float, missing: str = "not estimable") -> str:
    if math.isnan(value):
        return missing
    if value == 0:
        return "0"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    rounded = float(f"{value:.3g}")
    if not 1e-4 <= abs(rounded) < 1e7:
        text = f"{rounded:.2e}"
    else:
        text = f"{rounded:,.{max(2 - math.floor(math.log10(abs(rounded))), 0)}f}"
    return text.replace("-", "−")


def amount(value: float) -> str:
    """A count in full, or any other number to three digits."""
    return (
        f"{value:,.0f}".replace("-", "−")
        if value % 1 == 0 and abs(value) < 1e15
        else number(value, "blank")
    )


def p_value(value: float) -> str:
    if math.isnan(value):
        return "not estimable"
    return "< 0.001" if value < 0.001 else f"{value:.3f}"


def percent(share: float) -> str:
    """A confidence level or other round share: 95%, 99.9%."""
    return f"{100 * share:.4g}%"


def p_phrase(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"
