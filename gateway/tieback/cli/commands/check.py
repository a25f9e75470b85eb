"""Say what was read, repaired and skipped, without solving."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from tieback.cli import exits
from tieback.cli.arguments import add_study_arguments, client_of, overrides_of
from tieback.cli.terminal import say
from tieback.client import StudyReport
from tieback.client.reading.study.accounts import ColumnAccount, LayerAccount
from tieback.model.wording import counted, crs_name, listed, place

_MOST_PAD_WELLS = 12  # that are named
_DETAIL_WIDTH = 79  # characters, which with the margin make a line of 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_study_arguments(parser)
    parser.add_argument(
        "--map",
        nargs="?",
        const=Path("check.png"),
        type=Path,
        metavar="FILE",
        help="also draw the inputs and the mesh as a PNG (default: check.png); put it after STUDY",
    )


def run(arguments: argparse.Namespace) -> int:
    with client_of(arguments) as client:
        report = client.check(
            arguments.study, overrides=overrides_of(arguments), map_file=arguments.map
        )
    say(report.name)
    say(f"  Working CRS  {crs_name(report.crs)}")
    if report.loads:
        say(f"  Generators   {report.generators}\n  Loads        {report.loads}")
    else:
        _tell_of_field(report)
    _tell_of_layers(report)
    say("")
    for warning in report.warnings:
        say(f"warning: {warning}")
    if arguments.map:
        say(f"Drew the inputs and the mesh in {arguments.map}.")
    if report.warnings:
        say("No problems found that stop a plan, but read the warnings above.")
    else:
        say("No problems found.")
    return exits.OK


def _tell_of_field(report: StudyReport) -> None:
    say(f"  Area         {report.area_km2:,.1f} km2")
    say(f"  Cells        {report.tiling}, {report.cell_size:g} m")
    say(f"  Wells        {report.candidate_wells} candidate, {report.existing_wells} existing")
    say(
        f"  Stations     {report.candidate_stations} candidate, {report.existing_stations} existing"
    )
    if report.pads:
        on_pads = counted(sum(len(pad.wells) for pad in report.pads), "well")
        say(f"  Pads         {len(report.pads)}, with {on_pads}")
    for pad in report.pads:
        say(f"    {pad.id} at {place(pad.x, pad.y)}: {listed(pad.wells, most=_MOST_PAD_WELLS)}")


def _tell_of_layers(report: StudyReport) -> None:
    say(f"\n  {'Layer':<16}{'Read':>7}{'Repaired':>10}{'Skipped':>9}  Source")
    files = list(report.files)
    for layer in report.layers:
        counts = f"{layer.read:>7,}{layer.repaired:>10,}{layer.skipped:>9,}"
        say(f"  {layer.role:<16}{counts}  {layer.source} ({layer.crs})")
        # One file may be named several times, each with its own `where`, and the order is kept.
        own = [file for file in files if (file.role, file.source) == (layer.role, layer.source)]
        if own:
            files.remove(own[0])
            _tell_of_file(own[0])
        if layer.clipped:
            _say_detail("clipped", [f"{layer.clipped:,} outside the boundary"])
    for raster in report.rasters:
        say(f"  {raster.role:<42}  {raster.source} ({raster.crs})")
        _say_detail("unit", [raster.unit] if raster.unit else [])
        _say_detail("covers", [f"{raster.cover:.0%} of the field"])


def _tell_of_file(file: LayerAccount) -> None:
    _say_detail("from", [file.part] if file.part else [])
    _say_detail("read", [_described(column) for column in file.columns])
    _say_detail("not read", file.unread)
    _say_detail("passed over", file.passed_over)


def _described(column: ColumnAccount) -> str:
    """Writes a column as in `clearance from 'Buffer (km)' in km, converted to m`."""
    text = column.meaning
    if column.column != column.meaning:
        text += f" from '{column.column}'"
    if column.unit:
        text += f" in {column.unit}"
    if column.converted_to:
        text += f", converted to {column.converted_to}"
    return text


def _say_detail(title: str, items: Sequence[str]) -> None:
    """Prints a list under its layer, and breaks its lines only between items."""
    lines: list[str] = []
    for item in (" ".join(item.split()) for item in items):
        if lines and len(lines[-1]) + len(item) < _DETAIL_WIDTH:
            lines[-1] += f"; {item}"
        else:
            lines.append(item)
    label = title
    for line in lines:
        say(f"      {label:<13}{line}")
        label = ""
