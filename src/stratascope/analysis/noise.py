"""The Monte Carlo noise in draws: measured from their two halves, and taken out of their summaries.

So a draw needs far fewer lives than the base case. Arrays of `halves` are [draw, 2, ...].
"""

import numpy as np

MOST_NOISE = 0.5  # of the variance. Where there is more, what is left is too unsure to narrow.


def noise_variance(halves: np.ndarray) -> np.ndarray:
    """Of a draw's result."""
    return np.mean((halves[:, 0] - halves[:, 1]) ** 2, axis=0) / 4


def without_noise(halves: np.ndarray) -> np.ndarray:
    """[draw, ...]: moved towards their mean, until their variance is that of the inputs alone.

    A draw whose halves agree has no noise, as when it compares a policy with itself, and stays.
    """
    values, is_noisy = halves.mean(axis=1), halves[:, 0] != halves[:, 1]
    count = np.maximum(is_noisy.sum(axis=0), 1)
    away = is_noisy * (values - (is_noisy * values).sum(axis=0) / count)
    variance = (away**2).sum(axis=0) / np.maximum(count - 1, 1)
    noise = noise_variance(halves) * len(values) / count
    share = np.divide(noise, variance, out=np.zeros(np.shape(variance)), where=variance > 0)
    return values - away * (1 - np.sqrt(1 - np.minimum(share, MOST_NOISE)))


def optimism(worth: np.ndarray, crossfit: np.ndarray) -> np.ndarray:
    """What noise adds to the worth of the best choice, if that is valued on its own lives.

    A choice on one half, valued on the other, falls short by twice as much, as it has twice the
    noise. That holds while the noise is small. Beyond, this takes out too little.
    """
    return (worth - crossfit) / 3
