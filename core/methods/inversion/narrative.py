"""An inversion in words and headline numbers."""

from core.analysis.result import Chart, Result, Value
from core.maps.sources import COMPONENTS
from core.methods.inversion.bottom_up import MODEL, BottomUp
from core.methods.inversion.budget import months_of_the_year
from core.methods.inversion.settings import InversionSettings
from core.methods.inversion.weeks import NAMES
from core.quantities.as_text import counted, listed
from core.quantities.variables import ANNUAL_FLUX, MOLAR_FLUX


def values(result: Result, model: BottomUp | None) -> dict[str, Value]:
    tables, named = result.tables, {}
    if "annual" in tables:
        rows = tables["annual"].rows.set_index("component")
        for name in ("total", *COMPONENTS):
            named[f"annual_{name}"] = Value(
                NAMES[name], rows["posterior"][name], ANNUAL_FLUX, rows["sd"][name], name not in ("human", "biogenic")
            )
        named["annual_total_prior"] = Value("Total, before", rows["prior"]["total"], ANNUAL_FLUX)
        named["total_change"] = Value("Change of the total", rows["change"]["total"], "%", headline=True)
        named["anthropogenic_change"] = Value(
            "Change of heating, commerce and traffic", rows["change"]["anthropogenic"], "%"
        )
        named["weeks"] = Value("Whole weeks", int(tables["weekly"].rows["week"].nunique()))
    if "skill" in tables:
        for row in tables["skill"].rows[:3].itertuples():
            named[f"rmse_{row.model}"] = Value(f"Hourly RMSE, {row.model.replace('_', ' ')}", row.rmse, MOLAR_FLUX)
        factors = tables["factors"].rows
        named["error_reduction"] = Value(
            "Mean error reduction", float(factors["error_reduction"][factors["informed"]].mean()), "%"
        )
        named["highest_r_hat"] = Value("Highest split R-hat", float(factors["r_hat"].max()))
        named["fewest_effective"] = Value("Fewest effective draws", int(factors["effective"].min()))
    if model and model.terms:
        named["study_area"] = Value("Study area", float(model.mapped.sum() * model.area.grid.size**2 / 1e6), "km²")
    skipped = tables["cycles"].rows["skipped"]
    return named | {
        "observations": Value("Hourly observations", len(tables["observations"].rows), headline="annual" not in tables),
        "cycles": Value("Cycles with enough of them", int((~skipped).sum()), headline="annual" not in tables),
        "cycles_skipped": Value("Cycles skipped", int(skipped.sum())),
    }


def findings(result: Result) -> list[str]:
    named, sentences = result.values, []
    if "annual_total" in named:
        parts = listed(
            f"{NAMES[name].lower()} {named[f'annual_{name}'].text}"
            for name in COMPONENTS
            if named[f"annual_{name}"].value
        )
        months = len(months_of_the_year(result.tables["monthly"]))
        sentences += [
            ("The " if months == 12 else f"Going by {counted(months, 'month')}, the ")
            + f"{named['study_area'].text} km² have a net flux of {named['annual_total'].text} {ANNUAL_FLUX}, "
            f"{named['total_change'].value:+.1f} % from the bottom-up {named['annual_total_prior'].text}.",
            f"Of that: {parts}.",
        ]
    if "rmse_prior" in named:
        sentences.append(
            f"The map typically misses an hour's flux by {named['rmse_prior'].text} {MOLAR_FLUX} before it is scaled, "
            f"and by {named['rmse_posterior'].text} after (RMSE). On days that were left out of the fit, it misses by "
            f"{named['rmse_held_out'].text}."
        )
    cycles, skipped = int(named["cycles"].value), int(named["cycles_skipped"].value)
    fall = f"{counted(int(named['observations'].value), 'hourly observation falls', 'hourly observations fall')} in"
    if not cycles:
        return [*sentences, f"{fall} {counted(skipped, 'cycle')}, and no cycle has enough of them."]
    others = f" {counted(skipped, 'other has', 'others have')} too few." * bool(skipped)
    return [*sentences, f"{fall} {counted(cycles, 'cycle')}, such as the weekday nights of one week.{others}"]


def charts(result: Result) -> list[Chart]:
    found = []
    if "annual" in result.tables:
        found += [
            Chart(
                "annual_map",
                "Annual flux and its uncertainty",
                "All components together, after scaling to the towers.",
                "annual_map",
            ),
            Chart(
                "component_maps",
                "Annual flux by component",
                "After scaling to the towers, and the total before. Each has its own colour scale.",
                "component_maps",
            ),
            Chart(
                "weekly",
                "Weekly means",
                "Of the study area, before scaling (prior) and after (posterior). Bands are two standard deviations.",
                "weekly",
            ),
            Chart(
                "adjustments",
                "Monthly adjustments",
                "What the scaling adds to the study area's flux, or takes from it.",
                "adjustments",
            ),
        ]
    if "skill" in result.tables:
        found += [
            Chart(
                "agreement",
                "Against the towers",
                "Points and figures are of the towers' means over a cycle, not of hours.",
                "agreement",
            ),
            Chart(
                "information",
                "What the towers tell",
                "Mean error reduction, and the strongest of the groups' median correlations.",
                "information",
            ),
        ]
    for number, tower in enumerate(result.tables["daily_cycles"].rows["tower"].unique(), 1):
        caption = "By wind sector, season and kind of day." + " Coloured lines are the posterior's components." * (
            "skill" in result.tables
        )
        found.append(Chart(f"daily_cycles_{number}", f"Daily cycles at {tower}", caption, "daily_cycles", tower))
    return found


def _on_the_prior(model: BottomUp, settings: InversionSettings, scaled: bool) -> list[str]:
    by_origin = {
        origin: [name for name in model.origins if model.origins[name] == origin] for origin in model.origins.values()
    }
    origins = "; ".join(
        f"{', '.join(NAMES[name].lower() for name in names)} from {origin}" for origin, names in by_origin.items()
    )
    sentences = [f"The prior, on cells of {model.area.grid.size:g} m, has {origins}."]
    if MODEL in by_origin:
        plants = ", with soil and plant respiration shared as in UrbanVPRM (Hardiman et al. 2017)"
        sentences.append(
            "The model stands in for the paper's own: it follows SUEWS (Järvi et al. 2019)"
            f"{plants * ('biogenic' in by_origin[MODEL])}."
        )
    return [
        *sentences,
        "The prior was weighted by footprints (Kljun et al. 2015), normalised over the mapped ground up to "
        f"{settings.radius:g} m east, west, north and south of a tower{', with buildings scaled by eq. 3' * scaled}.",
    ]


def _on_the_sampling(model: BottomUp, settings: InversionSettings) -> str:
    errors, sampling = settings.errors, settings.sampling
    spreads = [f"1 ± {errors.prior_sd:g}"] * bool(set(model.origins) - {"human"})
    spreads += [f"people 1 ± {errors.human_sd:g}"] * ("human" in model.origins)
    return (
        f"Each component has a factor with a truncated Gaussian prior ({'; '.join(spreads)}), sampled by adaptive "
        f"Metropolis (Haario et al. 2001) in {sampling.chains} chains of at least {sampling.steps:,} steps, with each "
        f"observation's variance raised by {errors.model_variance:g}."
    )


def method(model: BottomUp | None, towers: list[str], settings: InversionSettings, result: Result | None = None) -> str:
    sentences = [
        f"After Stagakis et al. (2023), the fluxes of {listed(towers)} were averaged to "
        f"{'the hours that all towers share' if len(towers) > 1 else 'hours'}, and grouped into weekday days and "
        "nights by week, and weekend days and nights by fortnight; day is 08:00 to 18:00."
    ]
    if result is None or result.values["cycles_skipped"].value:
        sentences.append(f"Cycles with under {settings.sampling.fewest} observations are skipped.")
    if not model or not model.terms:
        return " ".join(sentences)
    scaled = bool(settings.normalises and model.ground)
    if result:
        rows = result.tables["observations"].rows
        scaled = any((rows[f"{name}_factor"] != 1).any() for name in ("heating", "commercial") if name in model.origins)
    sentences += [*_on_the_prior(model, settings, scaled), _on_the_sampling(model, settings)]
    if result is None or "annual" in result.tables:
        sentences.append(
            "A week's variance is the hour-weighted mean of its four groups' (eq. 5), which is larger than that of "
            "their mean."
        )
        if not settings.as_published:
            sentences.append(
                "The maps take each factor less what the truncation alone adds to it, and all weeks share the prior's "
                "error."
            )
    return " ".join(sentences)
