"""The real raw-turbulence sites, set up as their README says that EddyPro was."""

import gzip
from datetime import timedelta

import numpy as np
import pandas as pd

# Platform options and settings. The .ghg sites need none: their metadata say it all.
SITES = {
    "rzecin": ((), ()),
    "thuringia": ((), ()),
    "finse": (
        ("--lat", 60.59, "--lon", 7.53, "--height", 4.4, "--displacement", 0.067),
        ("site.altitude=1210", "instruments.sonic=csat3"),
    ),
    "hohes_holz": (
        ("--lat", 52.08656, "--lon", 11.22235, "--height", 45, "--displacement", 22.3311),
        (
            "site.altitude=193",
            "instruments.sonic=gill-hs-50",
            "instruments.north_offset=235",
            "instruments.horizontal_separation=22.02",
        ),
    ),
    "usda_orchard": (("--lat", 36.5, "--lon", -119.5, "--height", 7.11, "--displacement", 2.9614), ("offset=15",)),
}
# Our column, EddyPro's, and the absolute floor under 1 %.
FLUXES = (
    ("friction_velocity", "u*", 0.0005),
    ("sensible_heat_flux", "H", 0.01),
    ("latent_heat_flux", "LE", 0.01),
    ("co2_flux", "co2_flux", 0.001),
    ("obukhov_length", "L", 0.01),
)


def eddypro(data, site, run, minutes=30, kind="full_output"):
    ending = f"_{minutes}min" if site == "usda_orchard" else ""
    return pd.read_csv(data / "raw_ec" / site / f"eddypro_{kind}_{run}{ending}.csv", skiprows=[0, 2])


def run_site(cli, data, site, *settings):
    platform, own = SITES[site]
    cli.new("+01:00", tower="tower")
    cli.ok("platform", cli.campaign, "tower", *platform)
    cli.run(f"files={data / 'raw_ec' / site}", *own, *settings, analysis="eddy-covariance")
    return cli.table("fluxes")


def orchard_half_hour(data):
    """Its two files as one text."""
    first, second = (gzip.decompress(path.read_bytes()) for path in sorted((data / "raw_ec/usda_orchard").glob("*.gz")))
    return first + second.split(b"\n", 4)[4]


def restamped(text, header_lines, start, step):
    """A table whose first column is stamps, with new ones from `start`, `step` seconds apart."""
    lines = text.splitlines(keepends=True)
    rows, quote = lines[header_lines:], b'"' if lines[-1].startswith(b'"') else b""
    times = np.datetime64(start, "ms") + np.arange(len(rows)) * np.timedelta64(timedelta(seconds=step), "ms")
    stamps = [quote + stamp.replace("T", " ").encode() + quote for stamp in np.datetime_as_string(times)]
    return b"".join(
        [*lines[:header_lines], *(stamp + row[row.index(b",") :] for stamp, row in zip(stamps, rows, strict=True))]
    )
