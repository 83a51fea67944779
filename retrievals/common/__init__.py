"""The parts that several retrievals share. None imports from the folder of a paper or a method.

The modules, in reading order. From any source's profiles to a scene:

- ``profiles``: the Profiles dataset, and the assumptions that complete it.
- ``scene_assembly``: the one builder of a `Scene` from them.

The atmosphere and the ice around a radar's rain:

- ``layers`` and ``columns``: the 14 layers, the Cressman filter, and labelled arrays on them.
- ``assumed_atmosphere`` and ``melting_layer``: the air, and the heights between which ice melts.
- ``cloud_database`` and ``cloud_completion``: cloud profiles, and their matching to the rain.
- ``clear_profiles``: the vapour and cloud of rain-free columns.

Measurements:

- ``observations``, ``overpasses`` and ``chunked``: a radiometer's data, its pairing with a
  radar's, and chunked (dask) input.
- ``surface_type`` and ``sst``: the surface under each pixel.
- ``incidence``: the adjustment of Tb to the incidence of a database.
- ``conditions_used``: the incidence, frequencies and surface type in a result.
- ``radar_band``: the frequency, dielectric factor and detection threshold of a radar's data.
- ``layer_reflectivity`` and ``pseudo_measurements``: a radar's data by layer, and one
  instrument's retrieval as the other's measurement.

The rain-free ocean:

- ``rain_free_scene`` and ``ocean_oe``: its forward model, and its optimal estimation.

Databases and their evaluation:

- ``water_contents``: the species and water paths that are retrieved.
- ``tb_errors`` and ``database_errors``: errors of Tb, as published and as stored in a database.
- ``storm_database`` and ``database_cache``: a database of synthetic storms, and its disk cache.
- ``scoring``: skill scores against a reference.
"""

from retrievals.common.overpasses import pair_overpass_files
from retrievals.common.profiles import SPECIES_CLASSES, air_variables
from retrievals.common.scoring import SCORED_VARIABLES
from retrievals.common.water_contents import SPECIES

# What the other packages may import from here. Only the top-level names are public to users.
__all__ = ["SCORED_VARIABLES", "SPECIES", "SPECIES_CLASSES", "air_variables", "pair_overpass_files"]
