"""The swath of a satellite over a 3-D scene, after Viltard et al. (2000), section 5.

`pipeline` is the place to start. It takes a swath through the other modules once, in this order:

- `overpass`: where the scene lies on the Earth, and which scans cross it.
- `domain`: the scene's grid in tiles, with the optical properties that slant paths cross.
- `lines_of_sight`: where a radiometer's slant paths meet the ground, and how they slope.
- `slant_transfer`: tracing the paths, and running the observation operator along them.
- `oriented_radar`: the operator of a radar whose rays see oriented particles at their own angles.
- `antenna`: the convolution with the antenna pattern, and the quality flags of footprints.
- `surface_types`: whether each footprint lies on ocean, land or coast.
- `swath_dataset`: noise, detection and the labels of the result.
"""
