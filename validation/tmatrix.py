"""The tables of `Spheroid` compared with direct calls of rustmatrix, and with Mie theory.

The sizes, temperatures and angles are random, and so lie between the nodes of the tables.
"""

from collections.abc import Iterator

import numpy as np
import rustmatrix
from rustmatrix import orientation, radar, scatter

from microphysics import Graupel, Hydrometeor, Monodisperse, Rain, Snow, Spheroid
from microphysics.particles.drop_shapes import DROP_SHAPES
from radtran import units
from radtran.core import LIGHT_SPEED, Array
from validation.support.check import Check

_CONTENT = "1 g/m^3"
_SAMPLES = 8


def checks() -> Iterator[Check]:
    """Yield the largest differences for single particles, and for spheres in bulk."""
    generator = np.random.default_rng(0)
    rain = Rain(_CONTENT, particle=Spheroid("thurai2007", "10 deg"))
    snow = Snow(_CONTENT, density="200 kg/m^3", particle=Spheroid(0.6))
    graupel = Graupel(_CONTENT, particle=Spheroid(0.8, "30 deg"))
    for label, species, frequencies, largest, temperatures in (
        ("Canted raindrops", rain, (5.6, 35.5, 94), 6, (253, 308)),
        ("Soft ice", snow, (35.5, 166), 5, (213, 273)),
        ("Canted graupel", graupel, (94,), 5, (233, 273)),
    ):
        differences = [
            _differences(species, frequency, *values)
            for frequency in frequencies
            for values in generator.uniform(
                (0.3, temperatures[0], 0), (largest, temperatures[1], 90), (_SAMPLES, 3)
            )
        ]
        zh, zdr, extinction, albedo = np.abs(differences).max(axis=0)
        yield Check(f"{label}: Zh, largest difference", zh, "dB", 0.05)
        yield Check(f"{label}: Zdr, largest difference", zdr, "dB", 0.02)
        yield Check(f"{label}: extinction of V and H, largest difference", extinction, "%", 1)
        yield Check(f"{label}: albedo of V and H, largest difference", albedo, "", 0.005)
    for species in (Rain(_CONTENT), Graupel(_CONTENT, max_diameter="10 mm")):
        conditions = [9.4, 36.5] * units.GHz, "268 K"
        spheroids = species.replace(particle=Spheroid(1)).optics(*conditions, incidence="50 deg")
        ratio = (spheroids / species.optics(*conditions)).drop_vars("asymmetry").to_array()
        label = f"{type(species).__name__} of axis ratio 1 minus Mie, in bulk"
        yield Check(label, float(abs(10 * np.log10(ratio)).max()), "dB", 0.01)


def _differences(
    species: Hydrometeor, frequency: float, diameter: float, temperature: float, zenith: float
) -> Array:
    """Return ours minus rustmatrix's Zh, Zdr, extinction in % and albedo, for one size in mm."""
    single = species.replace(psd=Monodisperse(f"{diameter} mm"))
    conditions = f"{frequency} GHz", f"{temperature} K"
    scatterer = _scatterer(single, frequency, diameter, temperature)
    number = float(single.moment(0))
    ours = single.polarimetry(*conditions, elevation=f"{90 - zenith} deg")
    scatterer.set_geometry((zenith, 180 - zenith, 0, 180, 0, 0))
    zh, zdr = 10 * np.log10([number * radar.refl(scatterer), radar.Zdr(scatterer)])
    scatterer.set_geometry((zenith, zenith, 0, 0, 0, 0))
    extinction = np.array([scatter.ext_xsect(scatterer, is_h) for is_h in (False, True)])
    albedo = _scattering(scatterer, zenith) / extinction
    optics = [single.optics(*conditions, incidence=f"{zenith} deg", polarization=p) for p in "VH"]
    excess = np.array([float(o.extinction) for o in optics]) / (1e-3 * number * extinction) - 1
    albedo_error = abs(np.array([float(o.albedo) for o in optics]) - albedo).max()
    return np.array([ours.zh - zh, ours.zdr - zdr, 100 * abs(excess).max(), albedo_error])


def _scatterer(
    species: Hydrometeor, frequency: float, diameter: float, temperature: float
) -> rustmatrix.Scatterer:
    particle = species.particle
    assert isinstance(particle, Spheroid)
    shape, density = particle.axis_ratio, float(getattr(species, "density", 1000))
    ratio = DROP_SHAPES[shape].axis_ratio(diameter) if isinstance(shape, str) else shape
    conditions = np.array([frequency]), np.array([temperature]), density
    scatterer = rustmatrix.Scatterer(
        radius=diameter / 2,
        wavelength=LIGHT_SPEED / frequency,
        m=complex(np.sqrt(species.particle_material().permittivity(*conditions)[0])),
        axis_ratio=1 / float(ratio),
        ddelt=1e-6,
    )
    if canting := float(particle.canting):
        scatterer.or_pdf, scatterer.n_alpha = orientation.gaussian_pdf(canting), 15
        scatterer.orient = orientation.orient_averaged_fixed
    return scatterer


def _scattering(scatterer: rustmatrix.Scatterer, zenith: float) -> Array:
    """Return the scattering cross-sections of V and H, by a sum over directions.

    The sum is made for some angles between the wave and the axis, and then averaged over the axes.
    """
    cosines, weights = np.polynomial.legendre.leggauss(16)
    azimuths, angles = (np.arange(16) + 0.5) * 180 / 16, np.linspace(0.1, 89.9, 7)
    upright = np.zeros((angles.size, 2))
    for row, angle in zip(upright, angles, strict=True):
        for scattered, weight in zip(np.degrees(np.arccos(cosines)), weights, strict=True):
            for azimuth in azimuths:
                scatterer.set_geometry((angle, scattered, 0, azimuth, 0, 0))
                amplitudes = scatterer.get_SZ_single()[0]
                row += 2 * np.pi / azimuths.size * weight * (abs(amplitudes) ** 2).sum(axis=0)
    series = np.polynomial.chebyshev.chebfit(np.cos(np.radians(2 * angles)), upright, 6)
    tilt = np.radians(getattr(scatterer, "beta_p", [0.0]))
    tilt_weights = getattr(scatterer, "beta_w", [1])
    turn, beam = np.radians(azimuths)[:, np.newaxis], np.radians(zenith)
    along = np.cos(tilt) * np.cos(beam) + np.sin(tilt) * np.cos(turn) * np.sin(beam)
    swapped = (np.sin(tilt) * np.sin(turn)) ** 2 / (1 - along**2)
    own = np.polynomial.chebyshev.chebval(2 * along**2 - 1, series)
    return np.average(
        (own + swapped * (own[::-1] - own)).mean(axis=1), axis=1, weights=tilt_weights
    )
