"""What every sum of a filled flux assumes."""

from collections.abc import Iterable

import numpy as np

from core.checks import Assumption, Check
from core.conditions.filling import Filled
from core.conditions.flux_sums import Total
from core.quantities.as_text import number
from core.quantities.fitting import clustered_slope
from core.remedies import Remedy

SURE = 3.5  # standard deviations, which chance hardly ever exceeds
_FEWEST_NIGHTS = 200  # periods

CALM_NIGHTS = Assumption(
    "calm-nights",
    "The nights that are kept have the same flux in weak and in strong turbulence.",
    f"Warns if their calmest quarter falls short by {SURE:g} standard deviations, and a stricter threshold would move "
    "the mean flux by half of its own. Not checked without u*.",
)


def calm_nights_check(
    filled: Filled, total: Total, unit: str, remedy: Remedy | None, values: Iterable[str] | None = None
) -> Check:
    drivers, errors = filled.drivers, filled.held_out[1]
    nights = drivers.night & np.isfinite(errors + drivers.ustar)
    if nights.sum() < _FEWEST_NIGHTS:
        message = (
            "Too few night fluxes have a friction velocity to tell whether calm nights lose flux. If they do, the sum "
            "is too low. Import more nights with it."
        )
        return CALM_NIGHTS.unchecked(message, Remedy.action("import"), values)
    ustar = drivers.ustar[nights]
    quarter = float(np.quantile(ustar, 0.25))
    short = clustered_slope(-(ustar < quarter).astype(float), errors[nights], drivers.day[nights] // 3)
    short = short.scaled(float(np.sign(filled.flux[nights].mean())))
    return CALM_NIGHTS.warn_if(
        short.value > SURE * short.error and abs(total.stricter) > total.mean.error / 2,
        f"Calm nights seem to lose flux: at a u* under {quarter:.2f} m/s it falls {number(short.value, 2)} {unit} "
        f"short of that in more wind. A u* threshold of {filled.stricter_limit:.2f} m/s would move the mean flux by "
        f"{total.stricter:+.2g}. Run with that threshold.",
        remedy,
        values,
    )
