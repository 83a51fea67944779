"""The storm generator beside nature: radar echoes, shares of rain, and GMI's temperatures.

It was tuned on Brisbane's Ku granule, the paper's shares and the even rows of the matchups. The
figures here come from other seeds, and from the odd rows. ``python -m validation.storms OUT.png``
draws them.
"""

from collections.abc import Iterator

import numpy as np

from validation.checks import Check
from validation.storms import echoes, radiances, shares
from validation.storms.ensemble import SCORING_SEEDS


def checks() -> Iterator[Check]:
    real = radiances.measured(radiances.SCORING_ROWS)
    yield from _echoes()
    yield from _shares()
    ours = radiances.simulated(SCORING_SEEDS)
    far, _ = radiances.nearest(real, ours)
    label = f"{far.size:,} raining GMI pixels within 5 K of one of {ours.rain.size:,} footprints"
    yield Check(label, 100 * np.mean(far < 5), "%", low=90)
    every = radiances.nearest(radiances.measured(slice(None)), ours)[0]
    yield Check(
        "the same for all rows, tuning ones included", 100 * np.mean(every < 5), "%", low=90
    )
    dry = radiances.Pixels(*(array[ours.rain < 0.01] for array in ours))
    control = 100 * np.mean(radiances.nearest(real, dry)[0] < 5)
    yield Check("the same with our rain-free footprints alone", control, "%")
    yield Check("the median distance", np.median(far), "K")
    yield Check("those over 5 mm/h within 5 K", 100 * np.mean(far[real.rain > 5] < 5), "%")
    rain = radiances.rain_of_neighbors(real, ours)
    yield Check(
        "rain of the 20 nearest beside DPR's: correlation",
        np.corrcoef(rain, real.rain)[0, 1],
        low=0.65,
    )
    yield Check(
        "rain of the 20 nearest beside DPR's: ratio", rain.sum() / real.rain.sum(), "", 1.2, 0.8
    )
    colder = radiances.excess_scattering(real, ours)
    yield Check("89V less the real one, at 20 to 48 K of 18 GHz polarisation", colder, "K")


def _echoes() -> Iterator[Check]:
    for name, real, ours in echoes.pairs(SCORING_SEEDS):
        for kind in echoes.TYPES:
            miss = ours.percentile(kind, 50) - real.percentile(kind, 50)
            label = f"{name}, {len(real.of(kind))} {kind} rays"
            yield Check(f"{label}: RMS miss of the median", np.sqrt(np.nanmean(miss**2)), "dB", 5)
            yield Check(f"{label}: miss of its top", ours.top(kind) - real.top(kind), "km", 2, -2)


def _shares() -> Iterator[Check]:
    for of, found in shares.shares(shares.rates(SCORING_SEEDS)).items():
        for name, ours, printed in zip(shares.CLASSES, found, shares.PRINTED[of], strict=True):
            label = f"share of the {of} {name}; Viltard et al. have {printed:g}%"
            yield Check(label, ours, "%", round(1.35 * printed, 1), round(printed / 1.35, 1))
