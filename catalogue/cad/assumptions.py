"""What whoever makes a propeller from its mesh must know: all that the stored geometry does not settle."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from catalogue.hydro.outline import likely_slips
from catalogue.hydro.solid.profiles import LEAST_THICKNESS
from catalogue.hydro.solid.union import Solid
from catalogue.hydro.solver.blade import Blade
from catalogue.messages import say
from catalogue.table import Row

SAME_PITCH, SAME_AREA = 0.005, 0.01
"""By these shares the sections may differ from the particulars without a note."""


def on_the_hand(hand: str, *, asked: str | None, stored: str | None) -> str:
    sense = "anticlockwise" if hand == "left" else "clockwise"
    turning = f"It is {hand}-handed: driving ahead, it turns {sense} as seen from astern."
    if stored:
        return f"{turning} That is {'its stored rotation' if hand == stored else 'the mirror image of the stored one'}."
    return turning if asked else say("{} That is the default; for its mirror image, add `hand=left`.", turning)


def on_faults(blade: Blade, solid: Solid) -> Iterator[str]:
    """Say what may make the solid unfit. These notes come first."""
    for name, x in likely_slips(blade.r_over_r, pitch=blade.pitch, chord=blade.chord, thickness=blade.thickness):
        yield f"The stored {name} has a kink at r/R {x:g}, and so has the mesh. Check it there."
    if solid.blades_meet:
        yield "Neighbouring blades run into each other outside the hub, and are joined there."


def on_the_table(propeller: Any, blade: Blade, sections: Sequence[Row]) -> Iterator[str]:
    """Say what the table of sections lacks."""

    def has(*columns: str) -> bool:
        return any(section[column] is not None for section in sections for column in columns)

    if propeller.seeded and "assumed" in (reference := sections[0]["reference"]):
        yield say("Not all of the stored geometry is published ({}). `show()` says what was assumed.", reference)
    if not has("rake_over_d") and propeller.rake_deg is None:
        yield "Assumed: no rake, for none is given."
    if not has("skew_deg", "leading_edge_over_d"):
        yield "Assumed: no skew, for none is given."
    complete = blade.r_over_r[np.isfinite(blade.pitch + blade.thickness + blade.mid_chord + blade.rake)]
    if complete[0] > blade.hub_ratio:
        yield f"Assumed: from r/R {complete[0]:g} in to the hub, what the table lacks continues its trend."
    if complete[-1] < 1:
        lengths = {"pitch": blade.pitch, "thickness": blade.thickness, "skew": blade.mid_chord, "rake": blade.rake}
        lacking = [name for name, values in lengths.items() if blade.r_over_r[-1] < 1 or np.isnan(values[-1])]
        yield f"Assumed: from r/R {complete[-1]:g} out to the tip, the trend goes on in {', '.join(lacking)}."
    if blade.r_over_r[-1] < 1:
        yield "Assumed: the outline closes in a round tip. For a square one, give the table a row at r/R 1."


def on_the_particulars(propeller: Any, made: Row) -> Iterator[str]:
    """Say where the solid, whose row is `made`, is not what the propeller's particulars say."""
    low, high = propeller.pitch_ratio_min, propeller.pitch_ratio_max
    if not low * (1 - SAME_PITCH) <= made["pitch_ratio"] <= high * (1 + SAME_PITCH):
        yield f"The sections give a pitch ratio of {made['pitch_ratio']:.3f}, though the particulars say {low:g}."
    if abs(made["expanded_area_ratio"] / propeller.area_ratio - 1) > SAME_AREA:
        yield (
            f"Outside the hub the chords give an expanded area ratio of {made['expanded_area_ratio']:.3f}. "
            f"The particulars say {propeller.area_ratio:g} ({propeller.area_basis})."
        )


def on_the_hub_and_finish(propeller: Any, blade: Blade, solid: Solid, diameter_m: float) -> Iterator[str]:
    """Describe the hub, and what is left to the maker."""
    if propeller.diameter_m and abs(diameter_m / propeller.diameter_m - 1) > 1e-6:
        yield f"It is scaled from its stored diameter of {propeller.diameter_m:g} m."
    yield "Assumed: the hub is a plain cylinder a little longer than the roots, with no bore, taper or fillets."
    if propeller.hub_ratio is None:
        at_first = blade.hub_ratio == blade.r_over_r[0]
        reason = "that of the first section" if at_first else "at which the blades have their stated area"
        yield f"Assumed: a hub ratio of {blade.hub_ratio:g}, {reason}."
    if propeller.ducted:
        yield f"{propeller.name} works in a nozzle, which the mesh does not include."
    yield (
        f"Edges are as sharp as the sections make them, down to {1e3 * LEAST_THICKNESS * diameter_m:.2g} mm. Thickness "
        "is in proportion to the diameter, and was not checked for strength here. Nothing is added for shrinkage or "
        "machining."
    )
