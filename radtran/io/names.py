"""The names that files give to each quantity, as headings of text and as variables of netCDF.

Names are compared without regard to letter case, spaces, underscores, hyphens, slashes and dots.
"""

import functools
import re
from collections.abc import Collection, Hashable, Iterable
from typing import NamedTuple

import xarray as xr

from radtran.core.exceptions import InputError
from radtran.core.quantities import is_convertible


class Names(NamedTuple):
    """The names of one quantity. Each field but `unit` lists names with spaces between them.

    Attributes
    ----------
    unit : str or None
        A unit of the quantity, which tells it from others of the same name. A label has None.
    usual : str
        The usual names. A table with two of them is ambiguous.
    other : str
        Further names, in order of preference, which give way to the usual ones.
    standard : str
        The values of CF's attribute ``standard_name``. They serve as names too.
    with_unit : str
        Names that mean this quantity only beside a unit that suits it.
    """

    unit: str | None
    usual: str
    other: str = ""
    standard: str = ""
    with_unit: str = ""


_MASS_RATIO, _FLUX, _PATH = "kg kg-1", "kg m-2 s-1", "kg m-2"

# fmt: off
_FIELD_NAMES = {
    # Place, time and labels
    "latitude": Names("degree", "latitude lat", "lats xlat nav_lat", "latitude"),
    "longitude": Names("degree", "longitude lon", "long lons lng xlong nav_lon", "longitude"),
    "time": Names(
        None, "valid_time time datetime launch_time",
        "release_time validUTC valid timestamp time_utc utc_time hh:mm:ss hh:mm", "time",
    ),
    "date": Names(None, "date", "yyyy-mm-dd"),
    "year": Names(None, "year", "yyyy yr"),
    "month": Names(None, "month", "mon mo"),
    "day": Names(None, "day", "dd"),
    "day_of_year": Names(None, "day_of_year", "doy jday julian_day"),
    "hour": Names(None, "hour", "hh hr"),
    "minute": Names(None, "minute", "min mn"),
    "second": Names(None, "second", "ss sec"),
    "elapsed_time": Names("s", "elapsed_time", "elapsed etime flight_time time_since_launch"),
    "station": Names(
        None, "station station_id site", "station_name station_number stid stn wmo wmo_id"
    ),
    "sounding": Names(
        None, "sounding sounding_id profile id", "sonde_id sonde flight flight_id launch ascent"
    ),
    # The air
    "pressure": Names(
        "Pa", "pressure air_pressure pres press p",
        "pressure_level isobaricInhPa plev prs baro bar_pres barometric_pressure", "air_pressure",
        "level lev levels isobaric",
    ),
    "height": Names(
        "m", "height geopotential_height altitude hght alt gph z",
        "height_msl height_amsl height_asl alt_msl alt_amsl altitude_msl gh zg hgt hgt_msl geopot "
        "geopot_height geopo_alt alt_gph gpheight geometric_height geom_height geo_alt "
        "gps_height_msl gps_height gps_alt gps_altitude",
        "geopotential_height altitude height_above_mean_sea_level",
    ),
    "height_above_ground": Names(
        "m AGL", "height_above_ground height_agl", "alt_agl altitude_agl agl", "height",
        "height altitude hght alt z",
    ),
    "geopotential": Names("m2 s-2", "geopotential z", "", "geopotential", "geopot"),
    "temperature": Names(
        "K", "temperature air_temperature temp tdry t",
        "ta tair air_temp tmp tmpc tmpk tmpf", "air_temperature", "air",
    ),
    "dewpoint": Names(
        "K", "dewpoint dewpoint_temperature dwpt td dp", "dewp dewpt tdew dpt dew dwpc dwpf",
        "dew_point_temperature",
    ),
    "dewpoint_depression": Names(
        "K", "dewpoint_depression", "dpdp dpd depr", "dew_point_depression"
    ),
    "relative_humidity": Names(
        "%", "relative_humidity humidity relh rh", "rel_hum rhum hur hum", "relative_humidity",
        "r u hu",
    ),
    "mixing_ratio": Names(
        _MASS_RATIO, "mixing_ratio mixr", "water_vapor_mixing_ratio wvmr wvmr_mass mr",
        "humidity_mixing_ratio", "r w",
    ),
    "specific_humidity": Names(
        _MASS_RATIO, "specific_humidity q", "hus shum spfh qv", "specific_humidity", "humidity"
    ),
    "vapor_density": Names(
        "g m-3", "vapor_density vapour_density absolute_humidity", "",
        "mass_concentration_of_water_vapor_in_air", "humidity",
    ),
    # Hydrometeors, as masses per mass of air and as fluxes
    "cloud_mixing_ratio": Names(
        _MASS_RATIO, "clwc ql", "qc clw specific_cloud_liquid_water_content",
        "mass_fraction_of_cloud_liquid_water_in_air"
    ),
    "ice_mixing_ratio": Names(
        _MASS_RATIO, "ciwc qi", "cli specific_cloud_ice_water_content",
        "mass_fraction_of_cloud_ice_in_air mass_fraction_of_cloud_ice_water_in_air",
    ),
    "rain_mixing_ratio": Names(
        _MASS_RATIO, "crwc qr", "specific_rain_water_content",
        "mass_fraction_of_rain_in_air mass_fraction_of_rain_water_in_air "
        "mass_fraction_of_liquid_precipitation_in_air",
    ),
    "snow_mixing_ratio": Names(
        _MASS_RATIO, "cswc qs", "specific_snow_water_content", "mass_fraction_of_snow_in_air"
    ),
    "graupel_mixing_ratio": Names(_MASS_RATIO, "qg", "", "mass_fraction_of_graupel_in_air"),
    "hail_mixing_ratio": Names(_MASS_RATIO, "qh", "", "mass_fraction_of_hail_in_air"),
    "large_scale_rain_flux": Names(
        _FLUX, "flx_ls_rain", "", "large_scale_rainfall_flux stratiform_rainfall_flux"
    ),
    "large_scale_snow_flux": Names(
        _FLUX, "flx_ls_snow", "", "large_scale_snowfall_flux stratiform_snowfall_flux"
    ),
    "convective_rain_flux": Names(_FLUX, "flx_conv_rain", "", "convective_rainfall_flux"),
    "convective_snow_flux": Names(_FLUX, "flx_conv_snow", "", "convective_snowfall_flux"),
    "flux_height": Names("m AGL", "flx_height"),
    "cloud_fraction": Names(
        "1", "cloud_fraction cc", "", "cloud_area_fraction_in_atmosphere_layer"
    ),
    # The surface
    "surface_pressure": Names(
        "Pa", "surface_pressure sp sfc_pressure", "ps psfc", "surface_air_pressure"
    ),
    "sea_level_pressure": Names(
        "Pa", "msl sfc_pressure_amsl", "mean_sea_level_pressure mslp slp prmsl",
        "air_pressure_at_mean_sea_level",
    ),
    "surface_height": Names(
        "m", "surface_height sfc_height_amsl", "sfc_height orog orography elevation",
        "surface_altitude",
    ),
    "surface_geopotential": Names(
        "m2 s-2", "surface_geopotential sfc_geopotential",
        "geopotential_at_surface z_sfc z_surface", "surface_geopotential",
    ),
    "sea_surface_temperature": Names(
        "K", "sst sea_surface_temperature", "analysed_sst analyzed_sst tos sstk",
        "sea_surface_temperature sea_surface_foundation_temperature "
        "sea_surface_subskin_temperature sea_surface_skin_temperature",
    ),
    "surface_temperature": Names(
        "K", "surface_temperature", "skt skin_temperature sfc_skin_temp sfc_temp tsk tskin",
        "surface_temperature", "ts",
    ),
    "temperature_2m": Names("K", "t2m 2t sfc_temp_2m", "tas temp2m 2m_temperature VAR_2T"),
    "dewpoint_2m": Names("K", "d2m 2d sfc_dewpoint_temp_2m", "2m_dewpoint_temperature"),
    "specific_humidity_2m": Names(_MASS_RATIO, "sfc_q_2m", "huss sh2 q2m"),
    "eastward_wind_10m": Names(
        "m s-1", "u10 10u sfc_wind_u_10m", "uas u10m 10m_u_component_of_wind VAR_10U"
    ),
    "northward_wind_10m": Names(
        "m s-1", "v10 10v sfc_wind_v_10m", "vas v10m 10m_v_component_of_wind VAR_10V"
    ),
    "wind_speed": Names(
        "m s-1", "wind_speed wind", "wind_speed_10m si10 ws10 wspd sfcWind", "wind_speed"
    ),
    "land_fraction": Names(
        "1", "land_fraction lsm", "land_sea_mask sfc_land_cover sftlf",
        "land_area_fraction land_binary_mask",
    ),
    "sea_ice_fraction": Names(
        "1", "sea_ice_fraction siconc", "sea_ice_cover ci", "sea_ice_area_fraction"
    ),
    "surface_type": Names(None, "surface_type"),
    # Columns and pixels
    "tpw": Names(
        _PATH, "tpw tcwv", "total_precipitable_water total_column_water_vapor "
        "total_column_water_vapour iwv prw",
        "atmosphere_mass_content_of_water_vapor", "precipitable_water pwv pw",
    ),
    "rain_rate": Names(
        "mm h-1", "surface_rain rain rain_rate", "rainfall_rate rain_intensity",
        "rainfall_rate rainfall_flux", "rr r ri",
    ),
    "convective_fraction": Names("1", "convective_fraction"),
    "weight": Names("1", "weight"),
    "incidence": Names(
        "degree", "incidence incidence_angle", "earth_incidence_angle eia", "sensor_zenith_angle"
    ),
    "reflectivity": Names(
        "dBZ", "reflectivity radar_reflectivity", "", "equivalent_reflectivity_factor", "z"
    ),
    # Disdrometers
    "drop_counts": Names("1", "num_drop data_raw raw_spectrum raw_drop_number", "num_drops counts"),
    "number_density": Names(
        "m-3 mm-1", "nd number_density_drops", "num_density number_density number_concentration"
    ),
    "diameter": Names(
        "mm", "diameter mean_diam_drop_class particle_size diameter_bin_center", "drop_diameter"
    ),
    "diameter_width": Names(
        "mm", "diameter_spread delta_diam class_size_width diameter_bin_width"
    ),
    "diameter_bounds": Names("mm", "diameter_bnds diameter_bounds"),
    "fall_speed": Names(
        "m s-1", "fall_vel velocity raw_fall_velocity velocity_bin_center", "fall_velocity"
    ),
    "sampling_area": Names("m2", "sampling_area effective_area", "nominal_area"),
    "sampling_interval": Names("s", "interval sample_interval sampling_interval", "sample_int"),
    "normalized_intercept": Names("m-3 mm-1", "norm_num_concen", "nw"),
    "mass_weighted_diameter": Names("mm", "mass_weighted_mean_diameter", "dm"),
    "gamma_shape": Names("1", "gammapsd_shape", "mu"),
}
# Tables of the scattering of single particles, whose short names mean nothing in other files
_PARTICLE_NAMES = {
    "habit": Names(None, "habit flake_type", "habit_name habit_id particle_type shape type"),
    "frequency": Names("GHz", "frequency freq", "", "radiation_frequency", "f"),
    "maximum_dimension": Names(
        "mm", "max_dimension maximum_dimension d_max", "max_diameter maximum_diameter diameter "
        "particle_size size d",
    ),
    "particle_mass": Names("kg", "mass particle_mass", "", "", "m"),
    "equal_mass_radius": Names("um", "a_eff equal_mass_radius", "equal_volume_radius"),
    "absorption_cross_section": Names(
        "m2", "absorption c_abs sigma_abs absorption_cross_section", "sigma_a abs"
    ),
    "scattering_cross_section": Names(
        "m2", "scattering c_sca sigma_sca scattering_cross_section", "sigma_s c_scat sca"
    ),
    "extinction_cross_section": Names(
        "m2", "extinction c_ext sigma_ext extinction_cross_section", "sigma_e ext"
    ),
    "backscatter_cross_section": Names(
        "m2", "backscatter c_bk sigma_b backscatter_cross_section",
        "backscattering backscattering_cross_section c_bck c_back sigma_bk sigma_back",
    ),
    "asymmetry": Names("1", "asymmetry asymmetry_parameter g", "asymmetry_factor asym"),
}
NAMES: dict[str, Names] = _FIELD_NAMES | _PARTICLE_NAMES
"""The names of each quantity, under our own name for it."""
# fmt: on

_IMPLIED_UNITS = {"tmpc": "degC", "tmpk": "K", "tmpf": "degF", "dwpc": "degC", "dwpf": "degF"}
# CF marks a latitude and a longitude by their units alone.
_AXIS_UNITS = {"latitude": r"degrees?_?(N|north)", "longitude": r"degrees?_?(E|east)"}


def recognize_name(name: str, wanted: Iterable[str], unit: str | None = None) -> str | None:
    """Return the quantity that a heading or a variable's name stands for.

    Parameters
    ----------
    name : str
        The name as the file has it, without any unit.
    wanted : iterable of str
        The keys of `NAMES` that the reader takes. The first that fits is returned.
    unit : str, optional
        The unit that the file states. It settles a name such as ``z``, which is a height in m, a
        geopotential in m² s⁻², and a reflectivity in dBZ.

    Returns
    -------
    str or None
        One of `wanted`, or None if the name means none of them.
    """
    meanings = _meanings().get(_compact(name), {})
    suited = [quantity for quantity in meanings if unit and _suits(unit, quantity)]
    if not suited:  # a unit that suits nothing is left for the reader to refuse by name
        suited = [quantity for quantity, needs_unit in meanings.items() if not needs_unit]
    elif "height" in suited:  # a bare "m" is above sea level
        suited = [q for q in suited if q != "height_above_ground"]
    return next((quantity for quantity in wanted if quantity in suited), None)


def rank_of_name(name: str, quantity: str) -> int:
    """Return 0 for a usual name of a quantity, and more for a name that is less preferred."""
    position = _spellings(quantity).index(_compact(name))
    return max(0, position + 1 - len(NAMES[quantity].usual.split()))


def implied_unit(name: str) -> str | None:
    """Return the unit that is part of a name, as °C is of GEMPAK's ``TMPC``, or else None."""
    return _IMPLIED_UNITS.get(_compact(name))


def find_variable(
    dataset: xr.Dataset | xr.DataArray, quantity: str, *, dims: Collection[Hashable] = ()
) -> xr.DataArray | None:
    """Find the variable or the coordinate that holds a quantity.

    Parameters
    ----------
    dataset : xarray.Dataset or xarray.DataArray
        The contents of a file. Of a DataArray, the coordinates are searched.
    quantity : str
        A key of `NAMES`.
    dims : collection of str, optional
        Dimensions that the variable must have.

    Returns
    -------
    xarray.DataArray or None
        The variable with the most preferred name, or else the one whose ``standard_name`` is the
        quantity's, or else None. It is neither loaded nor converted.

    Raises
    ------
    InputError
        If no name fits, and several variables have the quantity's ``standard_name``.
    """
    variables = dataset.variables if isinstance(dataset, xr.Dataset) else dataset.coords
    attributes = {
        str(name): variable.attrs
        for name, variable in variables.items()
        if set(dims) <= set(variable.dims)
        and not (quantity == "height" and _is_above_ground(variable.attrs))
    }
    named = [
        name
        for name, attrs in attributes.items()
        if recognize_name(name, [quantity], str(attrs.get("units", "")))
    ]
    if named:
        return dataset[min(named, key=lambda name: _spellings(quantity).index(_compact(name)))]
    described = [name for name, attrs in attributes.items() if _describes(name, attrs, quantity)]
    described = [name for name in described if name in dataset.dims] or described
    if len(described) > 1:
        raise InputError(
            f"the variables {', '.join(described)} could each be the {quantity.replace('_', ' ')}; "
            f"rename the right one to {NAMES[quantity].usual.split()[0]!r}."
        )
    return dataset[described[0]] if described else None


def known_names(quantity: str) -> str:
    """Return the names of a quantity with commas between them, for a message."""
    return ", ".join(f"{NAMES[quantity].usual} {NAMES[quantity].other}".split())


def _describes(name: str, attrs: dict[str, object], quantity: str) -> bool:
    """Return whether a variable's attributes say that it holds a quantity.

    A name of another quantity overrules them: ``t2m`` has the standard name of any air temperature.
    """
    if quantity == "height_above_ground" and recognize_name(name, ["height"]):
        return _is_above_ground(attrs)
    related = _PARTICLE_NAMES if quantity in _PARTICLE_NAMES else _FIELD_NAMES
    if recognize_name(name, related, str(attrs.get("units", ""))):
        return False
    if re.search("bnds|bounds|vertices", name):
        return False
    if quantity in _AXIS_UNITS and re.fullmatch(_AXIS_UNITS[quantity], str(attrs.get("units"))):
        return True
    return str(attrs.get("standard_name")).strip().lower() in NAMES[quantity].standard.split()


def _is_above_ground(attrs: dict[str, object]) -> bool:
    """Return whether a height is described as above the ground, as CF's ``height`` is."""
    description = f"{attrs.get('long_name')} {attrs.get('units')}".lower()
    if re.search(r"sea.level|\ba?m?sl\b", description):
        return False
    is_marked = re.search(r"above (the )?(ground|surface)|\bagl\b", description)
    return bool(is_marked) or attrs.get("standard_name") == "height"


def _suits(unit: str, quantity: str) -> bool:
    """Return whether a unit is one of a quantity. Ratios of masses differ from other fractions."""
    target = NAMES[quantity].unit
    if target in ("%", _MASS_RATIO) and ("g" in unit.lower()[:2]) != (target == _MASS_RATIO):
        return False
    return target is not None and is_convertible(unit, target)


def _compact(name: str) -> str:
    return re.sub(r"[\s_./-]+", "", name.lower())


@functools.cache
def _spellings(quantity: str) -> list[str]:
    """Return the compact form of each name of a quantity, the most preferred first."""
    names = NAMES[quantity]
    spellings = f"{names.usual} {names.other} {names.standard} {names.with_unit}"
    return [_compact(name) for name in spellings.split()]


@functools.cache
def _meanings() -> dict[str, dict[str, bool]]:
    """Return the quantities that each compact name may mean, and whether that takes a unit."""
    meanings: dict[str, dict[str, bool]] = {}
    for quantity, names in NAMES.items():
        with_unit = {_compact(name) for name in names.with_unit.split()}
        for spelling in _spellings(quantity):
            meanings.setdefault(spelling, {})[quantity] = spelling in with_unit
    return meanings
