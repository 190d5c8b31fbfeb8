"""The map of the projected populations: the paper's Figure 3."""

from salmonbook.chapters.climate.analysis import Analysis
from salmonbook.inputs import places
from salmonbook.inputs.sources import Sources
from salmonbook.report import basin_map, style
from salmonbook.report.content import Absent, Figure

_RUNS = {"spring": style.GREEN, "summer": style.PURPLE}
# Where each name stands, in degrees, and on which side of that spot.
_LABELS = {
    "Secesh River": (-116.2, 45.12, "right"),
    "Sulphur Creek": (-116.0, 44.72, "right"),
    "Bear Valley Creek": (-115.75, 44.22, "right"),
    "Marsh Creek": (-115.45, 43.92, "right"),
    "Big Creek": (-114.6, 45.25, "left"),
    "Camas Creek": (-114.2, 44.86, "left"),
    "Loon Creek": (-114.2, 44.58, "left"),
    "Valley Creek": (-114.65, 44.0, "left"),
}
# An outline is drawn from about this many of its points.
_OUTLINE_POINTS = 150


def _outlines(sources: Sources) -> dict[str, list[list[float]]]:
    """The longitudes and the latitudes of each watershed's corners."""

    def read() -> dict[str, list[list[float]]]:
        return {
            name: outline[:: 1 + len(outline) // _OUTLINE_POINTS].T.tolist()
            for name, outline in places.read_boundaries(sources.record(places.BOUNDARIES)).items()
        }

    return sources.recalled("outlines", [places.BOUNDARIES], read)


def study_area(a: Analysis) -> Figure | Absent:
    """The populations, with their watersheds if the records are at hand, and the way to the sea."""
    shown = [each for each in a.populations[a.model] if each.name in a.published_names]
    if not shown:
        return Absent("study_area", shown=False)
    figure, axes = basin_map.canvas()
    basin_map.draw(axes, a.sources)
    centres = a.sources.frozen(places.FIT)["centres"].set_index("population")
    outlines = _outlines(a.sources) if a.sources.has_records(places.BOUNDARIES) else {}
    for run, colour in _RUNS.items():
        if names := [each.name for each in shown if each.run == run]:
            label = f"{run.capitalize()} run"
            axes.plot(*centres.loc[names].to_numpy().T, "o", color=colour, ms=5.5, label=label)
    for each in shown:
        if corners := outlines.get(each.name):
            axes.fill(*corners, facecolor=_RUNS[each.run], edgecolor=style.INK, alpha=0.3, lw=0.5)
        x, y, side = _LABELS[each.name]
        axes.plot(
            *zip(centres.loc[each.name], (x, y), strict=True), color=style.GREY, lw=0.5, zorder=1
        )
        plate = {"facecolor": basin_map.LAND, "edgecolor": "none", "pad": 1}
        axes.text(x, y, each.name, ha=side, va="center", size=6.5, weight="bold", bbox=plate)
    axes.legend(loc="lower center", bbox_to_anchor=(0.35, 0), **basin_map.LEGEND)
    values = {"populations": [each.name for each in shown], "outlines": bool(outlines)}
    return Figure(figure, values)
