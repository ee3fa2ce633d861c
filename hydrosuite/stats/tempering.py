"""Sampling a posterior distribution by sequential Monte Carlo with tempering (Del Moral, Doucet and Jasra 2006)."""

from collections.abc import Callable

import numpy as np
from scipy import optimize, special

from hydrosuite.arrays import Floats

_EFFECTIVE_SHARE = 0.5  # of the particles, that each rise of the power leaves; the usual choice
_MOVES = 3  # Metropolis steps after each rise, which part the copies that resampling makes
# A step is from this share to all of the gap between two other particles: short for a ridge, long to cross the cloud.
_SHORTEST_STEP = 0.1


def posterior_sample(log_likelihood: Callable[[Floats], Floats], prior_points: Floats, count: int, seed: int) -> Floats:
    """Equally likely points from the posterior of a prior that is even over the unit cube.

    Parameters
    ----------
    log_likelihood
        Takes points as (point, dimension), and returns a finite value for each.
    prior_points
        Points spread evenly over the cube, to start from.
    count
        How many points to return.
    seed
        Of the random draws.

    Returns
    -------
    Floats
        As (point, dimension).
    """
    random = np.random.default_rng(seed)
    points = prior_points
    values = log_likelihood(points)
    remaining = 1.0  # of the power that the likelihood is raised to
    while remaining > 0:
        rise = _next_rise(values, remaining, _EFFECTIVE_SHARE * min(count, values.size))
        remaining -= rise
        shares = special.softmax(rise * values).cumsum()
        rows = np.searchsorted(shares[:-1], (np.arange(count) + random.random()) / count)
        points, values = points[rows], values[rows]
        for _ in range(_MOVES):
            gaps = points[random.permutation(count)] - points[random.permutation(count)]
            tried = points + gaps * _SHORTEST_STEP ** (1 - random.random((count, 1)))
            within = ((tried > 0) & (tried < 1)).all(axis=1)
            tried_values = np.full(count, -np.inf)
            tried_values[within] = log_likelihood(tried[within])
            accepted = (1 - remaining) * (tried_values - values) > -random.standard_exponential(count)
            points[accepted] = tried[accepted]
            values[accepted] = tried_values[accepted]
    return points


def _next_rise(values: Floats, remaining: float, effective_size: float) -> float:
    """The rise in the likelihood's power that leaves this effective sample size, or all that remains."""

    def surplus(rise: float) -> float:
        return 1 / np.square(special.softmax(rise * values)).sum() - effective_size

    return remaining if surplus(remaining) >= 0 else optimize.brentq(surplus, 0, remaining)
