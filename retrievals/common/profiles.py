"""The Profiles dataset, which holds what a model, a sounding or a radar says of each column.

Every reader returns Profiles, and `retrievals.common.scene_assembly.scene_from_profiles` turns
them into a `Scene`. What no source provides, such as the model of gaseous absorption, is set in
`SceneAssumptions`. `make_profiles` documents the dataset.
"""

import dataclasses
import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import xarray as xr

from microphysics import CloudIce, CloudWater, Graupel, Hail, MeltingLayer, Particle, Rain, Snow
from radtran import Air, GasModel, InputError, Measure, UnitsError
from radtran.atmosphere import DEFAULT_GAS
from radtran.core import Quantity, require_choice, require_kind, require_optional
from surfaces import Land, Ocean


class _Definition(NamedTuple):
    """A variable's standard unit, and the vertical dimension along which it may vary."""

    unit: str
    vertical: Literal["edge", "layer"] | None = None


SPECIES_CLASSES: dict[str, Any] = {
    "cloud_water": CloudWater,
    "rain": Rain,
    "cloud_ice": CloudIce,
    "snow": Snow,
    "graupel": Graupel,
    "hail": Hail,
}
# The suffix of a species' variable, and the argument of its class that the variable fills.
AMOUNT_SUFFIXES = {"": "content", "_mixing_ratio": "mixing_ratio", "_rate": "rate"}

_HUMIDITY = {
    "vapor_density": _Definition("g m-3", "layer"),
    "relative_humidity": _Definition("1", "layer"),
    "specific_humidity": _Definition("kg kg-1", "layer"),
    "mixing_ratio": _Definition("kg kg-1", "layer"),
    "dewpoint": _Definition("K", "layer"),
}
AIR_VARIABLES = {
    "height_edge": _Definition("m", "edge"),
    "temperature_edge": _Definition("K", "edge"),
    "temperature": _Definition("K", "layer"),
    "pressure": _Definition("Pa", "layer"),
    **_HUMIDITY,
}
_COLUMN_VARIABLES = {
    "surface_temperature": _Definition("K"),
    "land_temperature": _Definition("K"),
    "land_fraction": _Definition("1"),
    "wind_speed": _Definition("m s-1"),
    "melting_layer_depth": _Definition("m"),
}
_SPECIES_SUFFIXES = {
    "": _Definition("g m-3", "layer"),
    "_mixing_ratio": _Definition("kg kg-1", "layer"),
    "_rate": _Definition("mm h-1", "layer"),
    "_n0": _Definition("m-4", "layer"),
    "_d0": _Definition("mm", "layer"),
    "_mu": _Definition("1"),
    "_density": _Definition("kg m-3"),
    "_max_diameter": _Definition("mm"),
    "_bottom": _Definition("m"),
    "_top": _Definition("m"),
}
_DEFINITIONS = AIR_VARIABLES | _COLUMN_VARIABLES
_DEFINITIONS |= {
    species + suffix: definition
    for species, species_class in SPECIES_CLASSES.items()
    for suffix, definition in _SPECIES_SUFFIXES.items()
    if suffix != "_density" or hasattr(species_class, "density")
}
_REQUIRED = "height_edge", "temperature", "pressure", "surface_temperature"


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False)
class SceneAssumptions:
    """The assumptions that complete a source's profiles to a `Scene`.

    Parameters
    ----------
    gas : GasModel or None, optional
        The model of gaseous absorption, or None for transparent air. The default is that of
        `Atmosphere`.
    species : mapping of str to mapping, optional
        For each species by name, further arguments of its class, as in
        ``{"snow": {"psd": Exponential("2.5e7 m^-4")}}``. What the profiles say of a species takes
        precedence over these, and a species that the profiles lack is not added.
    particles : mapping of str to Particle, optional
        For some species by name, the particles, as in ``{"snow": SSRGA.named("aggregate")}``. A
        species keeps its amount and any N0. If it has a density too, its D0 is taken for that of
        spheres, and is changed so that particles of another mass–size law keep their number.
    scheme_particles : bool, optional
        Whether snow that is given no particle scatters by `SSRGA`, with the mass that its density
        gives each size. By default it is Mie spheres.
    melting_layer : MeltingLayer, optional
        The melting layer. The profiles' ``melting_layer_depth``, if any, replaces its depth. By
        default there is none.
    sea : Ocean, optional
        The sea's salinity and models. Its temperature is replaced, and its wind speed, by default
        7 m/s, serves only for profiles without one.
    land : Land, optional
        The land's emissivity, by default 0.9, and its radar cross-section. Its temperature is
        replaced.
    sst : quantity, optional
        The sea surface temperature (K), in place of the profiles' own.
    wind_speed : quantity, optional
        The wind speed at 10 m (m s⁻¹), in place of the profiles' own.
    emissivity : quantity, optional
        If given, the whole surface is `Specular` with this emissivity, and `sst` is then the
        temperature of all of it.

    See Also
    --------
    scene_from_profiles : Build the scene.
    """

    gas: GasModel | None = DEFAULT_GAS
    species: Mapping[str, Mapping[str, Any]] = dataclasses.field(default_factory=dict)
    particles: Mapping[str, Particle] = dataclasses.field(default_factory=dict)
    scheme_particles: bool = False
    melting_layer: MeltingLayer | None = None
    sea: Ocean = Ocean("300 K")  # noqa: RUF009 (it is immutable)
    land: Land = Land("300 K")  # noqa: RUF009
    sst: Quantity | None = None
    wind_speed: Quantity | None = None
    emissivity: Quantity | None = None

    def __post_init__(self) -> None:
        require_optional("gas", self.gas, GasModel, "Rosenkranz98()")
        require_optional("melting_layer", self.melting_layer, MeltingLayer, "MeltingLayer()")
        require_kind("sea", self.sea, Ocean, 'Ocean("300 K")')
        require_kind("land", self.land, Land, 'Land("300 K", emissivity=0.95)')
        require_kind("species", self.species, Mapping, '{"snow": {"density": "200 kg/m^3"}}')
        for name, arguments in self.species.items():
            require_choice("species", name, tuple(SPECIES_CLASSES))
            require_kind(f"species[{name!r}]", arguments, Mapping, '{"psd": Exponential()}')
            accepted = tuple(field.name for field in dataclasses.fields(SPECIES_CLASSES[name]))
            for argument in arguments:
                require_choice(f"An argument in species[{name!r}]", argument, accepted)
        example = 'SSRGA.named("aggregate")'
        require_kind("particles", self.particles, Mapping, f'{{"snow": {example}}}')
        for name, particle in self.particles.items():
            require_choice("A species in particles", name, tuple(SPECIES_CLASSES))
            require_kind(f"particles[{name!r}]", particle, Particle, example)
        require_choice("scheme_particles", self.scheme_particles, (False, True))
        if self.emissivity is not None and self.wind_speed is not None:
            raise InputError(
                "wind_speed does nothing to a surface of fixed emissivity; give only one."
            )


def make_profiles(
    variables: Mapping[str, Any],
    coords: Mapping[Any, Any] | None = None,
    notes: Sequence[str] = (),
) -> xr.Dataset:
    """Return a checked Profiles dataset: what a source says of each column.

    The vertical dimensions are ``layer`` and ``edge``, which is longer by one. They run from the
    ground up or from the top down, as ``height_edge`` does. All other dimensions span the
    columns, and broadcast by name. Each variable that is not a pure number needs the
    attribute ``units``, in which any unit that converts to the one below will do.

    The air and the surface are described by these variables. The first five rows are required.

    ======================= ========= ======= ==================================================
    Variable                Vertical  Unit    Meaning
    ======================= ========= ======= ==================================================
    ``height_edge``         ``edge``  m       Above sea level; the lowest edge is the surface
    ``temperature``         ``layer`` K       The air's temperature
    ``pressure``            ``layer`` Pa      The air's pressure
    ``vapor_density``       ``layer`` g m⁻³   Or ``relative_humidity``, ``specific_humidity``,
                                              ``mixing_ratio`` or ``dewpoint``: exactly one
    ``surface_temperature``           K       The skin temperature of sea and land
    ``temperature_edge``    ``edge``  K       By default interpolated from the layers
    ``land_temperature``              K       If given, ``surface_temperature`` is the sea's only
    ``land_fraction``                 1       A column is land above 0.5; by default all is sea
    ``wind_speed``                    m s⁻¹   At 10 m; by default that of the assumed sea
    ``melting_layer_depth``           m       For an assumed melting layer; 0 where there is none
    ======================= ========= ======= ==================================================

    The species are ``cloud_water``, ``rain``, ``cloud_ice``, ``snow``, ``graupel`` and ``hail``,
    and enter the scene in the order of their variables. Each is optional, and takes exactly one
    of the first three rows below, which show the names for snow. A variable without the
    dimension ``layer`` holds for all layers.

    ======================= ========= ======= ==================================================
    Variable                Vertical  Unit    Meaning
    ======================= ========= ======= ==================================================
    ``snow``                ``layer`` g m⁻³   The water content
    ``snow_mixing_ratio``   ``layer`` kg kg⁻¹ The mass per mass of dry air
    ``snow_rate``           ``layer`` mm h⁻¹  The flux, as liquid water
    ``snow_n0``             ``layer`` m⁻⁴     The intercept of the size distribution (N0*, or Nw)
    ``snow_d0``             ``layer`` mm      The median volume diameter, in place of ``snow_n0``
    ``snow_mu``                       1       The shape parameter μ of a normalised gamma
    ``snow_density``                  kg m⁻³  The density of a particle, for ice only
    ``snow_max_diameter``             mm      The diameter at which the distribution is cut
    ``snow_bottom``                   m       The height below which the species is absent
    ``snow_top``                      m       The height above which the species is absent
    ======================= ========= ======= ==================================================

    Parameters
    ----------
    variables : mapping of str to DataArray or tuple
        The variables, in any form that `xarray.Dataset` takes.
    coords : mapping, optional
        Coordinates of the columns, such as ``latitude``, ``longitude`` and ``time``.
    notes : sequence of str, optional
        Sentences that say what the reader has filled in or assumed. Results repeat them.

    Returns
    -------
    xarray.Dataset
        The variables and coordinates, with one note on each line of the attribute ``comment``.

    Raises
    ------
    InputError
        If a variable is missing or unknown, or has the wrong dimensions or unit. The values are
        checked when the scene is built.

    See Also
    --------
    scene_from_profiles : Build a scene from the dataset, with an example of a reader.

    Notes
    -----
    A reader that fills in ``surface_temperature``, ``wind_speed`` or ``land_fraction`` can say so
    in that variable's attribute ``note``. The sentence joins the scene's notes unless the
    assumptions take the variable's place.
    """
    try:
        profiles = xr.Dataset(variables, coords, {"comment": "\n".join(notes)})
    except (TypeError, ValueError) as error:
        raise InputError(f"The profiles' variables do not form a Dataset: {error}") from None
    check_profiles(profiles)
    return profiles


def air_variables(air: Air, dims: Sequence[Hashable]) -> dict[str, xr.Variable]:
    """Label plain arrays of air as variables of Profiles.

    Parameters
    ----------
    air : Air
        Arrays with the vertical axis first.
    dims : sequence of str
        The names of their other axes.

    Returns
    -------
    dict of str to xarray.Variable
        ``height_edge``, ``temperature_edge``, ``temperature``, ``pressure`` and ``vapor_density``.
    """
    variables = {}
    for field in dataclasses.fields(air):
        unit, vertical = AIR_VARIABLES[field.name]
        values = getattr(air, field.name)
        variables[field.name] = xr.Variable((vertical, *dims), values, {"units": unit})
    return variables


def check_profiles(profiles: xr.Dataset) -> None:
    """Raise an `InputError` unless the names, dimensions and units are those of Profiles."""
    require_kind("profiles", profiles, xr.Dataset, "make_profiles(variables)")
    variables = {str(name): profiles.variables[name] for name in profiles.data_vars}
    _check_names(list(variables))
    for name, variable in variables.items():
        _check_dimensions(name, variable, variables["temperature"])
        _check_unit(name, variable)
    if profiles.sizes["edge"] != profiles.sizes["layer"] + 1:
        raise InputError(
            f"The profiles have {profiles.sizes['edge']} edges for {profiles.sizes['layer']} "
            "layers; they need one more edge than layers."
        )


def _check_names(names: Sequence[str]) -> None:
    """Refuse unknown variables too, since a misspelt species would be left out in silence."""
    if missing := [name for name in _REQUIRED if name not in names]:
        raise InputError(f"The profiles lack {', '.join(missing)}; see make_profiles.")
    if unknown := [name for name in names if name not in _DEFINITIONS]:
        raise InputError(
            f"The profiles hold {', '.join(unknown)}, of which a scene makes no use; rename or "
            "drop each. The documentation of make_profiles lists the variables."
        )
    if len(humidities := [name for name in names if name in _HUMIDITY]) != 1:
        raise InputError(
            f"The profiles need exactly one of {', '.join(_HUMIDITY)}; they hold "
            f"{' and '.join(humidities) or 'none'}."
        )
    for species in SPECIES_CLASSES:
        amounts = [species + suffix for suffix in AMOUNT_SUFFIXES]
        present = [species + suffix for suffix in _SPECIES_SUFFIXES if species + suffix in names]
        if present and sum(name in amounts for name in present) != 1:
            raise InputError(
                f"The profiles hold {' and '.join(present)}, but need exactly one of "
                f"{', '.join(amounts)} for the amount of that species."
            )


def _check_dimensions(name: str, variable: xr.Variable, temperature: xr.Variable) -> None:
    vertical = _DEFINITIONS[name].vertical
    for dim in ("layer", "edge"):
        if dim in variable.dims and dim != vertical:
            raise InputError(f"The profiles' {name} cannot vary along {dim!r}.")
    if vertical is None or vertical in variable.dims:
        return
    # A species may be uniform in height, but a misnamed vertical dimension would pass for columns.
    is_misnamed = any(
        dim not in temperature.dims and size == temperature.sizes.get("layer")
        for dim, size in variable.sizes.items()
    )
    if name in AIR_VARIABLES or is_misnamed:
        raise InputError(
            f"The profiles' {name} has the dimensions {variable.dims}; its vertical dimension "
            f"must be named {vertical!r}."
        )


def _check_unit(name: str, variable: xr.Variable) -> None:
    expected, unit = _DEFINITIONS[name].unit, variable.attrs.get("units")
    if unit is None:
        if expected != "1" and not hasattr(variable.data, "units"):  # pint's arrays carry theirs
            raise UnitsError(
                f"The profiles' {name} has no units attribute; add one: "
                f".assign_attrs(units={expected!r})."
            )
    elif unit != expected and not Measure(expected, -math.inf, math.inf).accepts(str(unit)):
        raise UnitsError(
            f"The profiles' {name} has units={unit!r}, which cannot be converted to {expected!r}."
        )
