"""Commands for a campaign's map layers."""

from pathlib import Path

import click

from app.cli.check_text import check_lines
from app.cli.help_layout import CommandWithHeadings, option_under
from app.cli.shared import PATH, ProgressLines, campaign_argument, say
from core.checks import Check
from core.maps.sources import MAP_KINDS

_CUT = "The part of OpenStreetMap to keep"
_AS_READ = "If a map is read wrongly"
_around_option = option_under(
    _CUT, "--around", metavar="LAT,LON", help="Keep OpenStreetMap around this place, not the campaign."
)
_radius_option = option_under(
    _CUT, "--radius", type=float, metavar="KM", help="How far around that place. [default: 5]"
)


def _tell(sentences: list[str]) -> None:
    done = "\n  ".join(one for one in sentences if not isinstance(one, Check))
    say("\n".join([done, *check_lines(one for one in sentences if isinstance(one, Check))]))


@click.command(cls=CommandWithHeadings)
@campaign_argument
@click.argument("file", type=PATH, required=False)
@click.option("--kind", type=click.Choice(list(MAP_KINDS), False), metavar="KIND", help=f"{', '.join(MAP_KINDS)}.")
@option_under(
    _AS_READ, "--classes", metavar="LIST|FILE", help="Names land-cover classes: 1=paved,2=flats:building, or a table."
)
@option_under(_AS_READ, "--field", metavar="NAME", help="The property of the shapes that holds the values.")
@option_under(
    _AS_READ,
    "--unit",
    help="Of an inventory: t/yr, kg/m2/yr or umol/m2/s. Of people: people, people/ha or people/km2. Of heights: m, ft, "
    "cm or automatic. Of the widths of streets: m, ft or automatic.",
)
@option_under(_AS_READ, "--crs", metavar="EPSG:CODE", help="Its coordinate system, if it states none or a wrong one.")
@_around_option
@_radius_option
@option_under(_CUT, "--whole", is_flag=True, help="Keep all of an OpenStreetMap extract.")
@click.option("--simulated", is_flag=True, help="Label it as simulated wherever it shows.")
@click.option("--remove", type=int, metavar="ID", help="Take this layer out of the campaign.")
def layer(
    campaign: Path, file: Path | None, kind: str | None, classes: str | None, simulated: bool, remove: int | None,
    around: str | None = None, radius: float | None = None, whole: bool = False, **options: str | None,
) -> None:  # fmt: skip
    """Add a map from a file: streets, land cover, heights and more.

    It takes GeoTIFF, GeoJSON or a shapefile in any projection, or an OpenStreetMap extract. An extract needs no --kind,
    and is cut to the campaign's area. Adding the same file again changes its options.
    """
    from app.imports import city_maps, map_layers
    from devices.files.map_files import map_file, read_classes

    if remove is not None and file is None:
        return say(map_layers.remove_map(campaign, remove))
    if file is not None and remove is None and map_layers.holds_city(found := map_file(file), kind):
        if classes or any(options.values()):
            raise click.UsageError("An OpenStreetMap extract takes no --classes, --field, --unit or --crs.")
        wanted = city_maps.Wanted.typed(whole, around, radius)
        return _tell(city_maps.add_extract(campaign, found, wanted, simulated, ProgressLines()))
    if around or whole or radius is not None:
        raise click.UsageError("Only an OpenStreetMap extract takes --around, --radius and --whole.")
    if file is None or kind is None or remove is not None:
        raise click.UsageError(f"Give a FILE and its --kind ({', '.join(MAP_KINDS)}), or --remove ID.")
    named = read_classes(classes) if classes else None
    _tell(map_layers.add_map(campaign, found, kind, simulated, classes=named, **options))


@click.command()
@campaign_argument
@click.argument("file", type=PATH)
def streets(campaign: Path, file: Path) -> None:
    """Add streets from GeoJSON or an OpenStreetMap extract."""
    from app.imports.city_maps import add_extract
    from app.imports.map_layers import add_map, holds_city
    from devices.files.map_files import map_file

    if holds_city(found := map_file(file), "streets"):
        return _tell(add_extract(campaign, found, progress=ProgressLines()))
    _tell(add_map(campaign, found, "streets"))


@click.command("get-map")
@campaign_argument
@_around_option
@_radius_option
@click.option("--server", metavar="URL", help="An Overpass server other than the public one at overpass-api.de.")
@click.option("--allow", is_flag=True, help="Let Fluxvan tell that server the area. This computer remembers it.")
def get_map(campaign: Path, around: str | None, radius: float | None, server: str | None, allow: bool) -> None:
    """Download the map of the campaign's area from OpenStreetMap."""
    from app.computer.approvals import approve
    from app.imports import city_download
    from app.imports.city_maps import Wanted
    from devices.openstreetmap.overpass import SERVER, checked_address

    wanted, server = Wanted.typed(around=around, radius=radius), checked_address(SERVER if server is None else server)
    if allow:
        approve(server)
    _tell(city_download.get_map(campaign, wanted, server, ProgressLines()))
