"""The figures of section 4 of Gao and Li (2026), each from 100 replications."""

from typing import NamedTuple

REPLICATIONS = 100


class Networks(NamedTuple):
    density: float
    density_min: float
    density_max: float
    mean_x: float
    sd_x: float
    max_x: float


class Gamma(NamedTuple):
    sign_rate: float
    median_width: float
    vacuous: float


class Details(NamedTuple):
    """The rest of the parametric table."""

    edge_lower: float
    edge_upper: float
    beta_sign: float
    beta_width: float
    intercept_width: float


NETWORKS = {
    100: Networks(0.2019, 0.1416, 0.3925, 0.0531, 0.0839, 0.3237),
    200: Networks(0.2002, 0.1543, 0.3379, 0.0470, 0.0705, 0.2941),
    400: Networks(0.2029, 0.1617, 0.2827, 0.0458, 0.0664, 0.2776),
    800: Networks(0.2001, 0.1758, 0.2337, 0.0428, 0.0592, 0.2487),
    1600: Networks(0.1998, 0.1826, 0.2233, 0.0419, 0.0562, 0.2250),
    3200: Networks(0.1994, 0.1892, 0.2152, 0.0414, 0.0548, 0.2091),
    6400: Networks(0.1996, 0.1928, 0.2119, 0.0413, 0.0543, 0.1980),
    10000: Networks(0.1991, 0.1931, 0.2052, 0.0410, 0.0537, 0.1899),
}

DETAILS = {
    100: Details(0.14, 0.31, 0.24, 2, 6.5),
    200: Details(0.03, 0.06, 0.80, 1.25, 5),
    400: Details(0, 0.02, 0.98, 0.75, 3),
    800: Details(0, 0, 1, 0.5, 2),
    1600: Details(0, 0, 1, 0.25, 1.5),
    3200: Details(0, 0, 1, 0, 0),
    6400: Details(0, 0, 1, 0, 0),
    10000: Details(0, 0, 1, 0, 0),
}

# By number of covariates and assumption, and then by n.
GAMMA = {
    (1, "parametric"): {
        100: Gamma(0.75, 46.75, 0.07),
        200: Gamma(0.96, 35, 0.01),
        400: Gamma(1, 22.625, 0),
        800: Gamma(1, 16.25, 0),
        1600: Gamma(1, 10.75, 0),
        3200: Gamma(1, 3.875, 0),
        6400: Gamma(1, 2.75, 0),
        10000: Gamma(1, 2.25, 0),
    },
    (1, "symmetric"): {
        100: Gamma(0.31, 67.25, 0.45),
        200: Gamma(0.25, 66, 0.38),
        400: Gamma(0.61, 58, 0.07),
        800: Gamma(0.95, 53.625, 0),
        1600: Gamma(1, 26.5, 0),
    },
    (1, "unrestricted"): {
        100: Gamma(0.28, 66.875, 0.47),
        200: Gamma(0.17, 67.375, 0.45),
        400: Gamma(0.25, 59.75, 0.12),
        800: Gamma(0.38, 56.75, 0),
        1600: Gamma(0.73, 27.125, 0),
    },
    (2, "parametric"): {400: Gamma(1, 26, 0), 1600: Gamma(1, 24, 0)},
    (2, "symmetric"): {400: Gamma(0.03, 52, 0), 1600: Gamma(1, 31, 0)},
    (2, "unrestricted"): {400: Gamma(0, 68, 0.70), 1600: Gamma(0.98, 36, 0)},
    (3, "parametric"): {400: Gamma(1, 26, 0), 1600: Gamma(1, 20, 0)},
    (3, "symmetric"): {400: Gamma(0.10, 68, 0.63), 1600: Gamma(1, 38, 0)},
    (3, "unrestricted"): {400: Gamma(0, 68, 1), 1600: Gamma(0.93, 58, 0)},
}
