"""Reading a file of soundings as columns of air, with notes on what was filled in or left out."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from radtran.atmosphere.layers import Air
from radtran.atmosphere.soundings import LayeredSounding, UnusableSoundingError, layers_from_report
from radtran.core.exceptions import AssumptionWarning, InputError, prefix_errors_with
from radtran.core.schema import TIME_ATTRIBUTES
from radtran.core.user_warnings import warn
from radtran.io import netcdf
from radtran.io.soundings import read_reports
from radtran.io.soundings.report import SoundingReport

# A sounding that ends, or loses its humidity, below these levels is in error by over 1 K in Tb.
_MAX_TOP_PRESSURE = 25_000.0  # Pa
_MAX_HUMIDITY_TOP_PRESSURE = 50_000.0  # Pa
_MAX_SURFACE_GAP = 20.0  # m; repeated levels may differ by less


def read_soundings(
    source: netcdf.Source, units: Mapping[str, str]
) -> tuple[Air, dict[str, Any], list[str]]:
    """Read the usable soundings of a file as layers of air, and warn of any gaps in them.

    Parameters
    ----------
    source, units
        As for `radtran.io.soundings.read_reports`.

    Returns
    -------
    air : Air
        The soundings, of shape (layer, sounding), extended to 50 km.
    coords : dict
        Those of ``station``, ``time``, ``latitude`` and ``longitude`` that the file gives.
    notes : list of str
        What was filled in or left out.
    """
    path = netcdf.source_name(source)
    all_reports = read_reports(source, units)
    usable: list[tuple[SoundingReport, LayeredSounding]] = []
    left_out = []
    with prefix_errors_with(path):
        for report in all_reports:
            try:
                usable.append((report, layers_from_report(report)))
            except UnusableSoundingError as reason:
                left_out.append(f"{report}, since {reason}")
    if not usable:
        cause = f" Left out: {left_out[0]}." if left_out else ""
        raise InputError(f"{path}: holds no usable sounding.{cause}")

    reports, soundings = zip(*usable, strict=True)
    quality_notes = _quality_notes(reports, soundings, left_out)
    if quality_notes:
        warn(f"{path}: {' '.join(quality_notes)}")
    if reader_notes := _reader_notes(reports):
        warn(f"{path}: {' '.join(reader_notes)}", AssumptionWarning)
    air = _stack_soundings([sounding.air for sounding in soundings])
    return air, _coordinates(reports), [_extension_note(soundings), *quality_notes, *reader_notes]


def _extension_note(soundings: Sequence[LayeredSounding]) -> str:
    """Return the note that names the standard atmospheres above the soundings."""
    lowest = max(sounding.top_pressure for sounding in soundings) / 100
    names = ", ".join(sorted({sounding.standard_name for sounding in soundings}))
    return (
        f"Above each sounding's top (the lowest is at {lowest:g} hPa), the air up to 50 km is the "
        f"nearest standard atmosphere ({names}), joined smoothly."
    )


def _quality_notes(
    reports: Sequence[SoundingReport], soundings: Sequence[LayeredSounding], left_out: list[str]
) -> list[str]:
    """Return notes on the soundings that are left out, end too low or lose levels."""
    notes = []
    if left_out:
        remainder = f", and {len(left_out) - 1} more" if len(left_out) > 1 else ""
        notes.append(f"Left out: {left_out[0]}{remainder}.")
    short = [
        report.origin
        for report, sounding in zip(reports, soundings, strict=True)
        if sounding.top_pressure > _MAX_TOP_PRESSURE
        or sounding.humidity_top_pressure > _MAX_HUMIDITY_TOP_PRESSURE
    ]
    if short:
        notes.append(
            f"{len(short)} sounding(s), the first {short[0]}, end below "
            f"{_MAX_TOP_PRESSURE / 100:g} hPa or lose humidity below "
            f"{_MAX_HUMIDITY_TOP_PRESSURE / 100:g} hPa; a standard atmosphere stands in for "
            "the rest."
        )
    raised = [
        r.origin
        for r, s in zip(reports, soundings, strict=True)
        if s.surface_gap > _MAX_SURFACE_GAP
    ]
    if raised:
        notes.append(
            f"{len(raised)} sounding(s), the first {raised[0]}, lack "
            "pressure at their lowest level, so their ground is at the lowest level that has one."
        )
    misplaced = [
        f"the first at {sounding.misplaced_pressures[0] / 100:g} hPa in {report}"
        for report, sounding in zip(reports, soundings, strict=True)
        if sounding.misplaced_pressures.size
    ]
    if misplaced:
        notes.append(
            f"{len(misplaced)} sounding(s) have levels whose height and pressure disagree, "
            f"{misplaced[0]}; those levels are left out."
        )
    return notes


def _reader_notes(reports: Sequence[SoundingReport]) -> list[str]:
    """Return a sentence for each kind of thing that the readers left out or assumed."""
    by_kind: dict[str, list[tuple[SoundingReport, str]]] = {}
    for report in reports:
        for note in dict.fromkeys(report.notes):
            by_kind.setdefault(note.partition(",")[0], []).append((report, note))
    notes = []
    for (report, note), *others in by_kind.values():
        remainder = f" The same holds for {len(others)} more." if others else ""
        notes.append(f"The sounding {report.origin} {note}.{remainder}")
    return notes


def _stack_soundings(columns: Sequence[Air]) -> Air:
    """Stack soundings as columns, padding the shorter at the top with layers of no thickness."""

    def stack(name: str) -> np.ndarray:
        profiles = [getattr(column, name) for column in columns]
        longest = max(map(len, profiles))
        return np.stack([np.pad(p, (0, longest - len(p)), "edge") for p in profiles], axis=-1)

    return Air(*(stack(field.name) for field in dataclasses.fields(Air)))


def _coordinates(reports: Sequence[SoundingReport]) -> dict[str, Any]:
    """Return the coordinates along ``sounding`` that at least one report gives."""

    def coordinate(name: str, **attrs: str) -> tuple[str, np.ndarray, dict[str, str]]:
        return "sounding", np.array([getattr(report, name) for report in reports]), attrs

    coords = {}
    if any(report.station for report in reports):
        coords["station"] = coordinate("station", long_name="station")
    if not all(np.isnat(report.time) for report in reports):
        coords["time"] = coordinate("time", **TIME_ATTRIBUTES)
    for name, unit in (("latitude", "degrees_north"), ("longitude", "degrees_east")):
        if not all(np.isnan(getattr(report, name)) for report in reports):
            coords[name] = coordinate(name, standard_name=name, units=unit)
    return coords
