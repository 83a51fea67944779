"""BAMPR, the Bayesian retrieval of hydrometeor profiles from a radiometer, a radar, or both.

Di Michele et al. (2003): Physically based statistical integration of TRMM microwave measurements
for precipitation profiling. *Radio Sci.*, 38, 8072.

In the order of the paper:

================  ============================================================================
Section 2         `radiation_database.radiation_database` builds the cloud-radiation database.
Section 2.2       `forward_model` simulates the radiometer's and the radar's observations.
Eq. 1             `radtran.solvers.radar_equation.equivalent_reflectivity`
Eq. 2             `radtran.solvers.radar_equation.attenuated_reflectivity`
Eq. 3             `radtran.solvers.radar_equation.one_way_path_attenuation`
Section 3.1       `measurements.radiometer_vector` holds the measured Tb, and
                  `model_errors.error_covariance` estimates their errors.
                  `single_sensor.bampr_p` is BAMPR-P. Like every retrieval below, it calls
                  `single_sensor.mms_estimate`, which applies Eqs. 4 to 9.
Eq. 4             `retrievals.estimators.bayesian.equations.maximum_a_posteriori`
Eqs. 5 and 8      `retrievals.estimators.bayesian.equations.posterior_mean`
Eq. 6             `retrievals.estimators.bayesian.equations.posterior_weights`
Eq. 7             `retrievals.estimators.bayesian.equations.prior_probability`
Eq. 9             `retrievals.estimators.bayesian.equations.normalizing_constant`
Section 3.2       `measurements.radar_vector` holds the reflectivities and the attenuation.
                  `radar_match.match_radar` refuses a radar unlike the database's.
Eq. 10            `combined_sensors.tall_vector_estimate`
Section 3.2.1     `retrievals.common.pseudo_measurements.ice_at_rays` matches BAMPR-P's ice
                  to the radar's rays.
Eq. 11            `combined_sensors.pseudo_tall_vector`
Eq. 12            `combined_sensors.bampr_c`
Eq. 13            `pr_tmi_cascade.bampr_a`
Section 3.2.2.1   `retrievals.common.pseudo_measurements.rain_at_pixels` tilts BAMPR-A's rain,
                  and convolves it to the 37 GHz footprint.
Eq. 14            `pr_tmi_cascade.cascade_estimate`
Eq. 15            `pr_tmi_cascade.tb_discrepancy`
Section 3.2.2.2   `swath_broadening.build_hybrid_database`
Eq. 16            `swath_broadening.calibrated_vector`
Eq. 17            `swath_broadening.calibrated_error_covariance`
Eq. 18            `swath_broadening.bampr_b`, where `swath_broadening.is_close_enough`
Fig. 4            `swath_broadening.whole_swath_estimate`
Tables 1-2        The tests on synthetic data are repeated in ``validation/cascades``.
================  ============================================================================

`retrieval.Bampr` offers each retrieval as a method, and `results` flags and geolocates its output.
"""
