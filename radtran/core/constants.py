"""Physical constants."""

import math

FREEZING = 273.15  # K
GRAVITY = 9.80665  # m s-2
DRY_AIR_GAS_CONSTANT = 287.05  # J kg-1 K-1
VAPOR_GAS_CONSTANT = 461.52  # J kg-1 K-1
LIGHT_SPEED = 299.792458  # mm GHz
PLANCK_OVER_BOLTZMANN = 0.04799243073  # K GHz-1
DB_PER_NEPER = 10 / math.log(10)  # of power
