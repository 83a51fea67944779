"""Plot the difference V − H at 166 GHz against Tb, as the snow of a tropical anvil thickens.

Aligned oblate particles scatter H more strongly than V. The difference peaks at moderate optical
depths and falls where the snow is opaque, which gives an arch like GMI's. Canting lowers it.
Spheres give little of it, unless they are scaled as by Barlakas et al. (2021).
"""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import rainscene as rs

content = xr.DataArray(np.geomspace(0.003, 3, 50), dims="content", attrs={"units": "g m-3"})
sizes = rs.NormalizedGamma(d0="0.8 mm", mu=3)
spheres = rs.Snow(
    content, psd=sizes, density="200 kg/m^3", max_diameter="2 mm", bottom="6 km", top="12 km"
)
choices = {
    "Spheres": spheres,
    "Aligned spheroids, axis ratio 0.6": spheres.replace(particle=rs.Spheroid(axis_ratio=0.6)),
    "Spheroids canted by 25°": spheres.replace(particle=rs.Spheroid(0.6, canting="25 deg")),
    "Spheres, polarisation ratio 1.4": spheres.replace(polarization_ratio=1.4),
}

figure, axes = plt.subplots(figsize=(6, 4), layout="constrained")
for label, snow in choices.items():
    scene = rs.Scene(rs.Atmosphere.standard("tropical"), rs.Ocean("300 K"), [snow])
    tb = scene.brightness_temperature(rs.GMI().select("166V", "166H"), solver="multistream")
    v, h = tb.sel(channel="166V"), tb.sel(channel="166H")
    axes.plot(v, v - h, label=label)
axes.set(xlabel="GMI 166V brightness temperature (K)", ylabel="166V − 166H (K)")
axes.set_ylim(0, 28)
axes.legend(ncols=2, loc="upper center", fontsize="small")
figure.savefig("polarization_difference.png")
