"""Microwave remote sensing of precipitation: radiometer and radar from one scene.

``import rainscene as rs`` offers every public name of the packages `radtran`, `microphysics`,
`surfaces`, `instruments` and `retrievals`. Each is imported at its first use, so that
``rainscene --help`` does not wait for numba and xarray.

Examples
--------
>>> import rainscene as rs
>>> scene = rs.Scene(rs.Atmosphere.standard("tropical"), rs.Ocean("300 K"))
>>> scene.brightness_temperature(rs.TMI()).sizes["channel"]
9
"""

import importlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from rainscene.hidden_packages import require_unhidden

# The module from which each name is imported. A test holds this equal to their ``__all__``.
_EXPORTS = {
    "radtran": """
        Air AssumptionWarning Atmosphere BadValuesWarning Eddington GasModel InputError InputWarning
        Liebe85 Measure Medium MeltingLayerWarning MissingDataWarning ModelRangeWarning Multistream
        NoOverlapWarning Optics OptionalParameter Parameter Part Rosenkranz98 Scene
        SmallSampleWarning Solver Species SupersededNameWarning Surface units UnitsError
        UnknownFormatError WindRangeWarning
    """,
    "microphysics": """
        AreaSize Atlas73 Awaka Binned BinnedSpectrum Bruggeman CloudIce CloudWater CrossSections
        Exponential FallSpeed FallSpeedTerm Field05 Field07 fit_power_laws GammaSpectrum Graupel
        Hail HeymsfieldWestbrook10 Hydrometeor Liebe91 Maetzler06 MassSize Masunaga MaxwellGarnett
        MeltingLayer MeltingPopulation MeltingScheme Monodisperse MonodisperseSpectrum
        NormalizedGamma Particle ParticleSample PermittivityModel PowerLawSpeed Rain RimedAggregate
        Rosenkranz15 SizeDistribution Snow Sphere Spheroid SSRGA Storm TabulatedHabit Turner16
    """,
    "surfaces": """
        Ellison03 Fresnel KleinSwift77 Kohn95 Land LandAndSea MeissnerWentz04 MeissnerWentz12
        MeissnerWentz12Permittivity Ocean QuasiSpecular RoughnessModel SeaWaterPermittivity Specular
        SurfaceModel Wilheit79
    """,
    "instruments": """
        AMSRE Band Channel collocate ConicalScan CrossTrackScan DPR GMI land_mask open_granule
        open_table Orbit parallax PR Radar Radiometer save_swath SSMI tilt TMI Track
    """,
    "retrievals": """
        Bampr BayesianEstimator BayesianRetrieval cluster_database clustered CombinedOE
        ConsistentBuilder Database drop_size_experiment ErrorModel GaussianError LandRetrieval
        make_profiles matchup_database OceanOE OptimalEstimation profile_database RadarProfiler
        radiation_database Relations RelativeError scene_from_profiles SceneAssumptions SceneBuilder
        scores scores_by_rain storm_database Unknown viltard_database ViltardRetrieval
    """,
    "rainscene.io.scenes": "open_scene",
}
_MODULE_BY_NAME = {name: module for module, names in _EXPORTS.items() for name in names.split()}

# The command checks for itself, without a traceback. "-m" is its name while Python is finding it.
if Path(sys.argv[0] if sys.argv else "").stem not in ("-m", "rainscene"):
    require_unhidden()

if TYPE_CHECKING:  # Editors and type checkers see ordinary imports, and so catch a misspelt name.
    from instruments import *  # noqa: F403
    from microphysics import *  # noqa: F403
    from radtran import *  # noqa: F403
    from rainscene.io.scenes import open_scene as open_scene
    from retrievals import *  # noqa: F403
    from surfaces import *  # noqa: F403

    __version__: str
else:
    __all__ = sorted(_MODULE_BY_NAME)

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version("rainscene")
        if name not in _MODULE_BY_NAME:
            raise AttributeError(f"module 'rainscene' has no attribute {name!r}")
        require_unhidden()  # the path may have changed since the import
        globals()[name] = getattr(importlib.import_module(_MODULE_BY_NAME[name]), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, *(name for name in globals() if name.startswith("__")), "__version__"]
