"""Draw the generator beside nature."""

import argparse

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from validation.storms import echoes, radiances, shares
from validation.storms.ensemble import SCORING_SEEDS

_REAL, _OURS = "black", "tab:orange"


def _draw_echoes(axes: Axes, real: echoes.Echoes, ours: echoes.Echoes, kind: str) -> None:
    for each, color, label in ((real, _REAL, "measured"), (ours, _OURS, "synthetic")):
        low, median, high = (each.percentile(kind, percent) for percent in (10, 50, 90))
        km = echoes.LEVELS / 1000
        axes.fill_betweenx(
            km, np.nan_to_num(low, nan=echoes.THRESHOLD), high, color=color, alpha=0.2, lw=0
        )
        axes.plot(median, km, color=color, label=label)
    axes.set(xlim=(echoes.THRESHOLD, 52), ylim=(-3, 7), xlabel="Z (dBZ): median, 10 to 90%")


def _draw_shares(axes: Axes, of: str, ours: np.ndarray) -> None:
    places = np.arange(len(shares.CLASSES))
    axes.bar(places - 0.2, shares.PRINTED[of], 0.4, color=_REAL, label="Viltard et al. 2006")
    axes.bar(places + 0.2, ours, 0.4, color=_OURS, label="synthetic")
    axes.set_xticks(places, [name.removesuffix(" mm/h") for name in shares.CLASSES])
    axes.set(xlabel="rain (mm/h)", ylabel=f"share of the {of} (%)", ylim=(0, 90))
    axes.legend()


def main() -> None:
    parser = argparse.ArgumentParser("python -m validation.storms", description=__doc__)
    parser.add_argument("picture")
    picture = parser.parse_args().picture
    figure = Figure((13, 9.5), layout="constrained")
    panels = figure.subplots(3, 4)
    for column, (name, real, ours) in enumerate(echoes.pairs(SCORING_SEEDS)):
        for axes, kind in zip(panels[:2, column], echoes.TYPES, strict=True):
            _draw_echoes(axes, real, ours, kind)
            axes.set(title=f"{name}, {kind}", ylabel="km above 0 °C")
    panels[0, 0].legend()
    for axes, (of, found) in zip(
        panels[:2, 3], shares.shares(shares.rates(SCORING_SEEDS)).items(), strict=True
    ):
        _draw_shares(axes, of, found)
    measured, simulated = (
        radiances.measured(radiances.SCORING_ROWS),
        radiances.simulated(SCORING_SEEDS),
    )
    for axes, (x, y) in zip(
        panels[2], [("10H", "18H"), ("18H", "36V"), ("36H", "89V")], strict=False
    ):
        axes.plot(simulated.of(x), simulated.of(y), ".", color=_OURS, ms=1, alpha=0.3)
        axes.plot(measured.of(x), measured.of(y), ".", color=_REAL, ms=1.5)
        axes.set(xlabel=f"{x} (K)", ylabel=f"{y} (K)", title="GMI")
    far = np.sort(radiances.nearest(measured, simulated)[0])
    panels[2, 3].plot(far, np.linspace(0, 100, far.size), color=_REAL)
    panels[2, 3].set(
        xlabel="RMS to the nearest footprint (K)", ylabel="real pixels (%)", xlim=(0, 8)
    )
    panels[2, 3].grid()
    figure.savefig(picture, dpi=90)


if __name__ == "__main__":
    main()
