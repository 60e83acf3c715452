"""The list of analyses. Each package has an `analysis` module with an `ANALYSIS`, loaded when first needed."""

from importlib import import_module
from typing import TYPE_CHECKING

from core.errors import FluxvanError
from core.wording import suggestion

if TYPE_CHECKING:
    from core.analysis.contract import Analysis

ANALYSES = {
    "resistance": "core.resistance",
    "most": "core.most",
    "emission-factors": "core.emission_factors",
    "eddy-covariance": "core.eddy_covariance",
    "footprint": "core.footprint",
    "partition": "core.partition",
    "inversion": "core.inversion",
}


def find_analysis(name: str) -> "Analysis":
    if name not in ANALYSES:
        raise FluxvanError(f"There is no analysis {name!r}. {suggestion(name, ANALYSES)}")
    analysis: Analysis = import_module(f"{ANALYSES[name]}.analysis").ANALYSIS
    return analysis
