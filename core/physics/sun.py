"""Where the sun is."""

from astral import Observer
from astral.sun import elevation

from core.times import to_datetime


def solar_elevation(time: int, latitude: float, longitude: float) -> float:
    """Of the sun's centre above the horizon [°], without refraction."""
    return elevation(Observer(latitude, longitude), to_datetime(time), with_refraction=False)
