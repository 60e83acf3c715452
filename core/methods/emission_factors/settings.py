"""What a user can set for the emission-factor analysis."""

from typing import Literal, Self

from pydantic import model_validator

from core.analysis.settings import Settings, as_published_setting, setting
from core.conditions.flux_filters import FluxFilters, humidity_setting, ustar_setting
from core.conditions.wind_sectors import parse_sectors
from core.methods.emission_factors.working_week import parse_days
from core.quantities.as_text import listed

_HOURS, _AREA = (0, 24), (1e-4, 1e5)
_RATIOS = "Street traffic over the counter's, from a survey: one number, or 24 for the hours of the day."
_INVENTORY = "kt km⁻² yr⁻¹"


class Filters(FluxFilters):
    min_ustar: float = ustar_setting(0.2)
    max_humidity: float = humidity_setting(90.0)
    holidays: Literal["left-out", "weekend", "ordinary"] = setting("left-out", "Public holidays")
    region: str | None = setting(
        None, "Region for holidays", help="A state's code, such as BY or CA.", empty="national"
    )
    weekend: str | None = setting(
        None, "Weekend", help="Its days, the quietest first, such as Fri,Sat.", empty="the country's"
    )
    max_rotation: float = setting(
        3.0, "Largest rotation", "°", (0.1, 90), "From the usual pitch in that wind, where the tower has the angle."
    )

    @model_validator(mode="after")
    def _has_days(self) -> Self:
        parse_days(self.weekend)
        return self


class Traffic(Settings):
    sector: str | None = setting(
        None, "Sector for traffic", help="The name of one of the wind sectors.", main=True, empty="all but industry"
    )
    first_hour: float = setting(7.0, "Traffic window from", "h", _HOURS)
    last_hour: float = setting(10.0, "Traffic window to", "h", _HOURS)
    weekday_ratio: tuple[float, ...] = setting((1.0,), "Survey ratio, weekdays", "", (0, 1000), _RATIOS)
    weekend_ratio: tuple[float, ...] = setting((1.0,), "Survey ratio, weekends", "", (0, 1000), _RATIOS)
    errors: Literal["sampling", "spread"] = setting(
        "sampling", "Errors of the points", help="Spread is the paper's: the standard deviation within the window."
    )
    count_error: float = setting(
        0.0, "Error of a count", "%", (0, 100), "Beyond that of counting, as for a distant counter."
    )

    @model_validator(mode="after")
    def _has_ratios(self) -> Self:
        if any(len(ratios) not in (1, 24) or min(ratios) <= 0 for ratios in (self.weekday_ratio, self.weekend_ratio)):
            raise ValueError(f"Survey ratios must be above 0. {_RATIOS}")
        return self


class Industry(Settings):
    sector: str | None = setting(
        None, "Sector with industry", help="The name of one of the wind sectors.", main=True, empty="no industry"
    )
    sector_area: float | None = setting(None, "The sector's footprint", "km²", _AREA, empty="not known")
    site_area: float | None = setting(None, "The works", "km²", _AREA, empty="not known")
    traffic_ratio: float = setting(1.0, "Its traffic over the traffic sector's", "", (0, 100))
    first_hour: float = setting(11.0, "Industry window from", "h", _HOURS)
    last_hour: float = setting(14.0, "Industry window to", "h", _HOURS)
    hours: float = setting(3856.0, "Working hours in a year", "h", (0, 8784))

    @model_validator(mode="after")
    def _has_both_areas(self) -> Self:
        if (self.site_area is None) != (self.sector_area is None) or (self.site_area or 0) > (self.sector_area or 0):
            raise ValueError("Give both the works' area and the larger one of its sector, or neither.")
        return self


class Heating(Settings):
    threshold: float = setting(18.0, "Heating below", "°C", (-10, 30), main=True)
    first_hour: float = setting(10.0, "Heating window from", "h", _HOURS)
    last_hour: float = setting(14.0, "Heating window to", "h", _HOURS)
    degree_days: float | None = setting(None, "Degree-days in a year", "°C d", (0, 20_000), empty="measured")


class Budget(Settings):
    area: float | None = setting(
        None, "Footprint area", "km²", _AREA, "Without it, the budget is per km².", main=True, empty="not known"
    )
    traffic: float | None = setting(None, "Mean traffic", "vehicles/h", (0, 1e6), empty="measured")
    road_area: float | None = setting(None, "Traffic counts for", "km²", _AREA, "The paper's way.", empty="all of it")
    building_area: float | None = setting(
        None, "Heating counts for", "km²", _AREA, "The paper's way.", empty="all of it"
    )
    vegetation_area: float | None = setting(None, "The residual counts for", "km²", _AREA, empty="all of it")

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if any(part and part > (self.area or 0) for part in (self.road_area, self.building_area, self.vegetation_area)):
            raise ValueError("An activity's own area needs the footprint area, and cannot exceed it.")
        return self


class Inventory(Settings):
    total: float | None = setting(None, "Total", _INVENTORY, (0, 1e4), empty="none")
    traffic: float | None = setting(None, "Traffic", _INVENTORY, (0, 1e4), empty="none")
    industry: float | None = setting(None, "Industry", _INVENTORY, (0, 1e4), empty="none")
    heating: float | None = setting(None, "Heating", _INVENTORY, (0, 1e4), empty="none")


class EmissionSettings(Settings):
    sectors: str | None = setting(
        None,
        "Wind sectors",
        help="Such as east:45-100,south:100-225. Other directions are left out.",
        main=True,
        empty="all round",
    )
    areas: Literal["typed", "footprint", "footprint-by-use"] = setting(
        "typed",
        "Areas",
        help="Those not typed can come from the tower's latest footprint run; by use, each activity gets its own.",
        main=True,
    )
    traffic: Traffic = setting(Traffic(), "Traffic")
    industry: Industry = setting(Industry(), "Industry")
    heating: Heating = setting(Heating(), "Heating")
    budget: Budget = setting(Budget(), "Annual budget")
    inventory: Inventory = setting(
        Inventory(), "An inventory to compare with", help="CO₂ per km² of the whole footprint."
    )
    filters: Filters = setting(Filters(), "Filters")
    draws: int = setting(2000, "Monte Carlo draws", "", (200, 20_000))
    tower_platform: str | None = setting(None, "Tower", empty="automatic")
    traffic_platform: str | None = setting(None, "Traffic counter", empty="automatic")
    other_platforms: str | None = setting(
        None, "Weather stations", help="For temperature and sunshine where the tower has none.", empty="all"
    )
    as_published: bool = as_published_setting()

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        names = [sector.name for sector in parse_sectors(self.sectors)]
        for key, name in (("traffic", self.traffic.sector), ("industry", self.industry.sector)):
            if name and name.casefold() not in map(str.casefold, names):
                raise ValueError(
                    f"There is no wind sector {name!r}. Set the {key} sector to {listed(names, 'or')}, "
                    "or add it to the wind sectors."
                )
        for key, window in (("traffic", self.traffic), ("industry", self.industry), ("heating", self.heating)):
            if window.first_hour >= window.last_hour:
                raise ValueError(f"The {key} window must end after it starts.")
        return self
