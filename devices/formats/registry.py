"""The formats that Fluxvan reads. The first to recognise a file reads it."""

from devices.formats import ameriflux, eddypro, gpx, licor_8x0, nmea, picarro, plain_table, toa5, wxt

TEXT_FORMATS = (gpx.FORMAT, nmea.FORMAT, wxt.FORMAT)
TABLE_FORMATS = (
    picarro.FORMAT,
    toa5.FORMAT,
    eddypro.FORMAT,
    ameriflux.FORMAT,
    licor_8x0.FORMAT,
    plain_table.FORMAT,
)
TITLES = {one.name: one.title for one in TEXT_FORMATS} | {one.name: one.title for one in TABLE_FORMATS}
