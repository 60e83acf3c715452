"""The formats that Fluxvan reads. The first to recognise a file reads it."""

from devices.formats import (
    aeris,
    ameriflux,
    asos,
    eddypro,
    eddypro_biomet,
    fluxnet,
    gill,
    gpx,
    lgr,
    li7500,
    li7810,
    licor_8x0,
    nmea,
    picarro,
    plain_table,
    recording,
    toa5,
    tob,
    traffic_transposed,
    wxt,
)

TEXT_FORMATS = (
    tob.TOB1,
    tob.TOB3,
    recording.FORMAT,
    gpx.FORMAT,
    nmea.FORMAT,
    wxt.FORMAT,
    gill.FORMAT,
    traffic_transposed.FORMAT,
)
TABLE_FORMATS = (
    picarro.FORMAT,
    lgr.FORMAT,
    li7500.FORMAT,
    li7810.FORMAT,
    aeris.FORMAT,
    asos.FORMAT,
    toa5.FORMAT,
    eddypro.FORMAT,
    eddypro_biomet.FORMAT,
    fluxnet.FORMAT,
    ameriflux.FORMAT,
    licor_8x0.FORMAT,
    plain_table.FORMAT,
)
TITLES = {one.name: one.title for one in TEXT_FORMATS} | {one.name: one.title for one in TABLE_FORMATS}
