"""The formats that Fluxvan reads. The first to recognise a file reads it."""

from devices.formats import (
    ameriflux,
    eddypro,
    gill,
    gpx,
    lgr,
    li7500,
    licor_8x0,
    nmea,
    picarro,
    plain_table,
    recording,
    toa5,
    wxt,
)

TEXT_FORMATS = (recording.FORMAT, gpx.FORMAT, nmea.FORMAT, wxt.FORMAT, gill.FORMAT)
TABLE_FORMATS = (
    picarro.FORMAT,
    lgr.FORMAT,
    li7500.FORMAT,
    toa5.FORMAT,
    eddypro.FORMAT,
    ameriflux.FORMAT,
    licor_8x0.FORMAT,
    plain_table.FORMAT,
)
TITLES = {one.name: one.title for one in TEXT_FORMATS} | {one.name: one.title for one in TABLE_FORMATS}
