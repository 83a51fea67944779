"""Radiometers and radars."""

from instruments.imagers import AMSRE, GMI, SSMI, TMI
from instruments.precipitation_radars import DPR, PR
from instruments.radar import Band, Radar
from instruments.radiometer import Channel, Radiometer

__all__ = ["AMSRE", "DPR", "GMI", "PR", "SSMI", "TMI", "Band", "Channel", "Radar", "Radiometer"]
