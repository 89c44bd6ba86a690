"""Figures quoted from Du, Fosdick and Zhou. Nothing here is computed."""

CITATION = (
    "Du, W., Fosdick, B. K. and Zhou, W. (2025). Regression modeling of the count relational "
    "data with exchangeable dependencies. arXiv:2502.11255."
)
TERMS = (
    "Intercept",
    "Sender game",
    "Sender fish",
    "Sender pigs",
    "Receiver game",
    "Receiver fish",
    "Receiver pigs",
    "Weak kin",
    "Log distance",
    "Association",
)
PARAMS = (0.853, 0.357, -0.974, 0.128, -0.175, -1.020, -0.033, -0.996, -0.384, 2.444)
NOT_SIGNIFICANT = ("Sender fish", "Receiver pigs")
ETA = (0.829, 0.427, 0.093, 0.111, 0.011)
# η₂ to η₅ as the paper derives them from Koster and Leckie's social relations model.
SOCIAL_RELATIONS_ETA = (0.643, 0.756, 0.426, 0.041)
SIMULATION_ETA = {"independent": (1.1, 0, 0, 0, 0), "mixed": (0.13, 0.02, 0.07, 0.02, 0.004)}
