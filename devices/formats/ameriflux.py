"""AmeriFlux BASE and FP-In files. Stamps are local standard time all year, and CO2 is a wet mole fraction."""

import re
from collections.abc import Container

import numpy as np

from core.quantities.flags import Flag
from core.quantities.units import PER_PERIOD
from devices import checks
from devices.files.known_names import identify
from devices.files.mapping import names, recognise
from devices.log import Column, Log, Remarks, key
from devices.tables.layout import Layout
from devices.tables.table_format import TableFormat

NAMES = names(
    {
        "CO2": "co2_wet",
        "CO2_MIXING_RATIO CO2_DRY": "co2",
        "CH4": "ch4_wet:ppb",
        "CH4_MIXING_RATIO": "ch4:ppb",
        "N2O": "n2o_wet:ppb",
        "N2O_MIXING_RATIO": "n2o:ppb",
        "CO": "co_wet:ppb",
        "H2O": "h2o",
        "CO2_SIGMA": "co2_sigma",
        "H2O_SIGMA": "h2o_sigma",
        "FC": "co2_flux",
        "NEE NEE_VUT_REF NEE_CUT_REF": "co2_flux",
        "FC_mass": "co2_flux:mg m⁻² s⁻¹",
        "CO2_density": "co2_density:mg/m³",
        "H2O_density": "h2o_density:g/m³",
        "FCH4": "ch4_flux:nmol m⁻² s⁻¹",
        "FN2O": "n2o_flux:nmol m⁻² s⁻¹",
        "FH2O": "h2o_flux",
        "SC": "co2_storage_flux",
        "H": "sensible_heat_flux",
        "LE": "latent_heat_flux",
        "FC_SSITC_TEST FC_QC": "co2_flux_quality",
        "H_SSITC_TEST H_QC": "sensible_heat_flux_quality",
        "LE_SSITC_TEST LE_QC": "latent_heat_flux_quality",
        "USTAR": "friction_velocity",
        "MO_LENGTH": "obukhov_length",
        "ZL": "stability",
        "V_SIGMA": "crosswind_sigma",
        "W_SIGMA": "vertical_wind_sigma",
        "FC_RANDUNC_HF": "co2_flux_error",
        "TA TA_EP": "air_temperature",
        "T_SONIC": "sonic_temperature",
        "T_DP TDEW": "dew_point",
        "RH RH_EP": "relative_humidity",
        "PA PA_EP": "air_pressure",
        "WS": "wind_speed",
        "WS_MAX": "wind_gust",
        "WD": "wind_direction",
        "PBLH": "boundary_layer_height",
        "P P_RAIN": "precipitation",
        "SW_IN RG": "shortwave_in",
        "PPFD_IN PPFD PAR": "ppfd",
        "SW_OUT": "shortwave_out",
        "LW_IN": "longwave_in",
        "LW_OUT": "longwave_out",
        "NETRAD RN": "net_radiation",
    }
)

_MOST_OWN_COLUMNS = 40
# A base name, then _PI for the site team's version, _F for gap-filled, and a position or a layer's number.
_QUALIFIED = re.compile(r"(.+?)(?:_PI)?(_F(?:_MDS)?)?(?:(?:_\d+){1,2}_A|(?:_\d+){1,3})?")


def interpret(log: Log, remarks: Remarks) -> None:
    ranks: dict[str, tuple[bool, ...]] = {}
    for column in log.columns:
        parts = _QUALIFIED.fullmatch(re.sub(r"[\s-]+", "_", column.source.strip().upper()))
        if parts and (known := NAMES.get(key(parts[1]))):
            recognise(column, known)
            if filled := bool(parts[2]) or parts[1].startswith("NEE_"):
                _flag_filled(column, log.column(f"{column.source}_QC"))
            measured = ~np.isnan(column.values) & (True if column.flags is None else column.flags == Flag.GOOD)
            ranks[column.source] = (
                not measured.any(),
                filled,
                parts[1] == "NEE",
                parts[1] != parts[0] or "CUT" in parts[1],
                bool(np.isnan(column.values).all()),
            )
    # Of several sensors the first with data is used, a measured one before a filled one.
    for variable in dict.fromkeys(column.variable for column in log.columns if column.variable):
        rivals = [column for column in log.columns if column.variable == variable]
        best = min(rivals, key=lambda column: ranks[column.source])
        for column in rivals:
            column.spare_for = "" if column is best or any(ranks[column.source][:3]) else variable
            column.variable = variable if column is best else None
        if best.source.upper().startswith("NEE"):
            net = (
                f"{best.source} is read as the CO₂ flux. It includes storage, and is filtered by u*. "
                "Import a file with FC if you want the measured flux."
            )
            remarks.warn(checks.MEANING.warn(net, values=[variable]))
        elif variable == "co2_flux":
            remarks.test(checks.MEANING)
    if len(log.columns) <= _MOST_OWN_COLUMNS:
        _add_other_names(log, ranks)


def _add_other_names(log: Log, named: Container[str]) -> None:
    """Tables that people put together take the network's stamps, and names of their own."""
    found = {column.variable for column in log.columns}
    for column in log.columns:
        if column.source not in named:
            identify(column)
            if column.unit == PER_PERIOD.symbol:  # beside the network's rates, a count may be one too
                column.variable = column.naming = column.height = column.unit = None
            if column.variable in found or (column.naming and column.naming.short):
                column.variable = column.naming = column.height = None


def _flag_filled(column: Column, quality: Column | None) -> None:
    """Without its _QC column there is no telling which values were measured."""
    column.flag(quality.values != 0 if quality else ~np.isnan(column.values), Flag.GAP_FILLED)


def _recognise(layout: Layout) -> bool:
    return bool(layout.keys & {"timestampstart", "timestampend"})


FORMAT = TableFormat("ameriflux", "AmeriFlux table", _recognise, interpret, standard_time=True)
