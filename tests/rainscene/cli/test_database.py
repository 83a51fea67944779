"""The commands of ``rainscene database``, and retrievals with what they build."""

from pathlib import Path

import pytest

import retrievals
from instruments import open_granule
from retrievals import Database
from tests.overpasses import builder
from tests.rainscene.cli.pictures import is_nonblank_image


@pytest.mark.slow
def test_overpasses_give_the_consistent_databases(run, overpass_files, monkeypatch):
    monkeypatch.setattr(retrievals, "ConsistentBuilder", lambda *_, **__: builder())
    result = run(f"database build {overpass_files} -o db.nc --empirical e.nc --plot db.png")
    assert "b.nc: is no granule" in result.stderr
    assert "Table 3" in result.stdout
    assert is_nonblank_image("db.png")
    assert not Path("db.nc.work").exists()
    assert Database.load("e.nc").entries.kind == "empirical"
    assert "entries for TMI" in run("database move db.nc --instrument tmi -o s.nc").stdout
    assert run("retrieve bayesian a.nc --database s.nc -o r.nc --no-widen").exit_code == 0
    assert "kept_" not in run("info db.nc").stdout


@pytest.mark.slow
def test_overpasses_give_a_viltard_database_that_retrieves_their_rain(run, overpass_files):
    assert run(f"database build {overpass_files} --method viltard -o db.nc").exit_code == 0
    assert run("retrieve viltard a.nc --database db.nc -o r.nc --plot r.png").exit_code == 0
    rain = open_granule("r.nc").surface_rain
    database_rain = Database.load("db.nc").entries.surface_rain
    assert rain.min() == 0
    assert 0.5 < rain.where(rain > 0).mean() / database_rain.mean() < 2
