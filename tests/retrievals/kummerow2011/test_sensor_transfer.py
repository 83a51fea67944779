"""The stored scenes, and the transfer of a database to another radiometer (section 4)."""

from pathlib import Path

import pytest
from numpy.testing import assert_allclose

from instruments import GMI, SSMI, TMI
from radtran import InputError
from retrievals import ConsistentBuilder, Database
from retrievals.kummerow2011.scene_archive import StretchSampler, extract_archive
from tests.overpasses import builder

pytestmark = pytest.mark.filterwarnings("ignore:The adjustments rest on")


def test_a_transfer_conserves_the_mean_rain_and_wider_footprints_smooth_it(databases, tmp_path):
    databases.actual.save(tmp_path / "db.nc")
    actual = Database.load(tmp_path / "db.nc")
    assert actual == databases.actual
    instruments = TMI().select("19V", "37V"), SSMI().select("19V", "37V")
    same, wider = (builder().transfer_database(actual, x).entries for x in instruments)
    assert_allclose(
        same.tb.mean("entry"), actual.entries.tb.sel(channel=same.channel).mean("entry"), atol=1.5
    )
    assert_allclose(same.surface_rain.mean(), actual.entries.surface_rain.mean(), rtol=0.1)
    assert wider.surface_rain.std() < same.surface_rain.std()
    with pytest.raises(InputError, match="keeps no scenes"):
        builder().transfer_database(databases.ideal, GMI())


def test_a_database_of_format_version_1_can_be_transferred():
    stored = Database.load(Path(__file__).parents[2] / "stored" / "consistent_v1.nc")
    transferred = ConsistentBuilder().transfer_database(stored, TMI().select("37V")).entries
    assert_allclose(transferred.tb.mean(), stored.entries.tb.sel(channel="37V").mean(), atol=1.5)
    assert transferred.attrs["models"] == stored.entries.attrs["models"]


def test_the_weights_of_the_sampled_stretches_are_unbiased(columns):
    sampler = StretchSampler(40)
    columns = columns.isel(scan=slice(20, 24)).assign(counts=("scan", [True] * 4))
    for n in range(200):
        sampler.add(columns.assign(surface_rain=columns.surface_rain * 0 + (n % 4 == 0)))
    archive = extract_archive(sampler.finish())
    is_wet = archive.surface_rain.max(["scan", "ray"])
    assert (archive.sizes["stretch"], is_wet.sum() > 25) == (40, True)
    assert_allclose((archive.weight * is_wet).sum(), 50, rtol=0.2)
