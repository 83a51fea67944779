"""The Tb of supercooled cloud compared with PAMTRA 1.1.0, for each model of liquid water."""

from collections.abc import Iterator

import xarray as xr

from microphysics import CloudWater, Liebe91, PermittivityModel, Rosenkranz15, Turner16
from radtran import ModelRangeWarning, Multistream
from radtran.core import ignore_warnings
from validation.support.check import Check
from validation.support.pamtra_columns import reference_columns, reference_scene, simulated_tb


def checks() -> Iterator[Check]:
    """Yield the differences from PAMTRA with its own models, and those between the models."""
    columns = reference_columns("supercooled")
    model: PermittivityModel
    for water, model in (("liebe91", Liebe91("C")), ("turner16", Turner16("pamtra"))):
        difference = _largest_difference(columns.sel(water=water), model)
        yield Check(f"Tb with {model!r}, largest difference", difference, "K", 0.1)
    for model in (Turner16(), Rosenkranz15(), Liebe91("C")):
        with ignore_warnings(ModelRangeWarning):  # the columns leave the range of Rosenkranz15
            difference = _largest_difference(columns.sel(water="turner16"), model)
        yield Check(f"Tb with {model!r} minus PAMTRA's with Turner's, largest", difference, "K")


def _largest_difference(columns: xr.Dataset, model: PermittivityModel) -> float:
    scene = reference_scene(columns, [CloudWater(columns.cloud, permittivity=model)])
    return abs(simulated_tb(scene, columns, Multistream()) - columns.tb).values.max()
