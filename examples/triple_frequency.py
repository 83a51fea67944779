"""Draw the triple-frequency signatures of snow habits and of spheres, over those of OLYMPEX.

Each curve follows exponential size distributions whose D0 grows from 0.3 to 12 mm. The points are
the reflectivities that the airborne radar APR-3 measured in snow (Chase et al. 2018). They are read
from the file that is named as the argument, or from closure/olympex_snow.nc in the folder
RAINSCENE_DATA. It holds ``ze`` in dBZ along ``band``, which is Ku, Ka and W.
"""

import os
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import rainscene as rs

frequency = xr.DataArray([13.4, 35.6, 94.9], {"band": ["Ku", "Ka", "W"]}, attrs={"units": "GHz"})
sizes = rs.NormalizedGamma(d0=np.geomspace(0.3, 12, 50) * rs.units.mm, mu=0)
habits = ("aggregate", "dendrite_aggregate", "column_aggregate")
particles: dict[str, rs.Particle] = {f'SSRGA "{name}"': rs.SSRGA.named(name) for name in habits}
particles |= {f"Rime mass {mass}": rs.SSRGA.rimed(mass) for mass in (0, 0.13)}
particles["Spheres of 100 kg/m³"] = rs.Sphere()


def dual_wavelength_ratios(ze: xr.DataArray) -> tuple[xr.DataArray, xr.DataArray]:
    """Return Ka − W and Ku − Ka in dB."""
    ku, ka, w = (ze.sel(band=band, drop=True) for band in ("Ku", "Ka", "W"))
    return ka - w, ku - ka


figure, axes = plt.subplots(figsize=(7.5, 4.4), layout="constrained")
default_path = Path(os.environ.get("RAINSCENE_DATA", "."), "closure", "olympex_snow.nc")
path = Path(sys.argv[1]) if len(sys.argv) > 1 else default_path
if path.is_file():
    credit = "OLYMPEX, APR-3\n(NASA; Chase et al. 2018)"
    axes.plot(*dual_wavelength_ratios(xr.load_dataset(path).ze), ".", c="0.65", ms=3, label=credit)
else:
    print(f"{path} is absent, so the OLYMPEX points are left out.")
    print("Give the file as the argument, or set RAINSCENE_DATA to the folder of sample data.")

for label, particle in particles.items():
    snow = rs.Snow("0.1 g/m^3", psd=sizes, max_diameter="40 mm", particle=particle)
    backscatter = snow.optics(frequency, "263 K").backscatter
    ze = 10 * np.log10(backscatter / frequency**4)  # but for a constant, which the ratios cancel
    axes.plot(*dual_wavelength_ratios(ze), "k--" if "Spheres" in label else "-", label=label)
axes.set(xlabel="Ze at Ka minus Ze at W (dB)", ylabel="Ze at Ku minus Ze at Ka (dB)")
axes.set(xlim=(0, 19), ylim=(-1, 15))
figure.legend(loc="outside right upper")
figure.savefig("triple_frequency.png")
