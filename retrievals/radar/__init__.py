"""The retrieval of rain profiles from a Ku-band radar, in the manner of TRMM's algorithm 2A25.

`profiler` holds `RadarProfiler`, which passes a swath once through each of these, in order:

- `conditions`: the band, incidence and surface with which the data were made.
- `rays`: the dataset as plain arrays.
- `preparation`: the steps that need the whole swath:

  1. `clutter`: the precipitation echoes and the clutter-free bottom;
  2. `bright_band` and `freezing_level`: the bright band, and the height of 0 °C;
  3. `rain_type`: stratiform, convective or other;
  4. `surface_reference`: the path-integrated attenuation (PIA) by the surface reference technique.

- `solution`: the steps for each ray by itself, with the vertical structure of `rain_profiles`:

  5. `gas_attenuation`: the correction for oxygen and water vapour;
  6. `attenuation`: the Hitschfeld–Bordan solution;
  7. `hybrid`: the factor ε, which weighs that solution against the surface reference;
  8. `power_laws`: rain rate and water content, from the Z–R and Z–W relations.

- `results`: the resulting arrays as a dataset.

`relations` holds `Relations`, the public form of the power laws. Their numbers are in
`coefficients` and `coefficients_v7`, and the papers' equations for them in `dsd_scaling`.
"""
