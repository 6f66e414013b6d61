"""Requests and readings from which no model can give a trustworthy number."""

import numpy as np
from scipy.special import fdtrc

from aforo.errors import InputError
from aforo.interpretation.candidate import (
    WELL_EFFECTS,
    Candidate,
    family,
    terms,
    wells_with,
)
from aforo.interpretation.field_test import FieldTest
from aforo.interpretation.model_fit import ModelFit
from aforo.interpretation.noise import Noise

MAX_UNKNOWNS = 100
MAX_WELL_PAIRS = 2000
_CHANCE_OF_NOISE = 1e-3

_EFFECT_NEEDS = {
    "skin": "readings in a pumped well, or its `casing_radius`",
    "well_loss": "readings in a well that is pumped at a rate",
    "casing_radius": "the pumped well's `radius`",
}


def check_test(test: FieldTest) -> None:
    """What every model needs of a test."""
    if len(test.pumped) * len(test.observed) > MAX_WELL_PAIRS:
        raise InputError(
            f"A fit takes up to {MAX_WELL_PAIRS} pairs of a pumped and an observed well, and this "
            f"has {len(test.pumped) * len(test.observed)}. Choose fewer `wells`.",
            "wells",
        )
    if len({bool(pumped.volumes) for pumped in test.pumped}) > 1:
        raise InputError(
            "Some wells have a `schedule` and others `volumes`. Store them as two tests.", "test"
        )
    for well in test.observed:
        for pumped in test.pumped:
            well.distance_to(pumped)
    screens = {well.id: well.screen for well in test.observed}
    screens |= {pumped.id: pumped.construction.screen for pumped in test.pumped}
    for name, screen in screens.items():
        if screen and test.thickness and screen.lies_outside(test.top, test.thickness):
            raise InputError(
                f"The screen of {name}, {screen.top:g} to {screen.bottom:g} m deep, lies outside "
                f"the aquifer, {test.top:g} to {test.top + test.thickness:g} m deep. Check the "
                "aquifer's `top` and `thickness`, or `ignore` partial_penetration.",
                "test",
            )


def check_slug(test: FieldTest, candidate: Candidate) -> None:
    if not test.pumped[0].volumes:
        raise InputError(
            "`slug` needs a sudden volume, and this test has rates. Give the well `volumes`, or "
            "fit a model such as `theis`.",
            "method",
        )
    is_asked = "casing_radius" in candidate.asked
    if not is_asked and not all(pumped.construction.casing_radius for pumped in test.pumped):
        raise InputError(
            "`slug` needs the `radius` of the well's screen and the `casing_radius` in which its "
            "level moves. Add them to the well.",
            "test",
        )


def check_candidate(candidate: Candidate, test: FieldTest) -> None:
    """Refuse what a request asks of a model that the model, or this test, cannot have."""
    needs_depth = candidate.declaration.water_table or "anisotropy" in candidate.free
    if needs_depth and test.thickness is None:
        field = "method" if candidate.declaration.water_table else "free"
        subject = candidate.model if field == "method" else "anisotropy"
        raise InputError(
            f"`{subject}` needs the saturated thickness. Add `thickness` to the test's `aquifer`.",
            field,
        )
    if "well_loss_exponent" in candidate.free:
        raise InputError("Only `step_test` can free `well_loss_exponent`. Leave it out.", "free")
    for effect in WELL_EFFECTS:
        if effect in candidate.asked and not wells_with(effect, test):
            raise InputError(
                f"`{effect}` needs {_EFFECT_NEEDS[effect]}. Add that, or leave `{effect}` out.",
                "free" if effect in candidate.free else "fixed",
            )
    found = terms(candidate, test)
    names = [term.name for term in found]
    for field, entries in (("fixed", candidate.fixed), ("bounds", candidate.bounds)):
        if strays := sorted(set(entries) - {*names, *map(family, names)}):
            raise InputError(
                f"{candidate.title} has no `{strays[0]}` here. Use one of: "
                f"{', '.join(names[:12])}.",
                field,
            )
    if both := sorted(candidate.free & set(candidate.fixed)):
        raise InputError(f"`{both[0]}` is both `free` and `fixed`. Choose one.", "free")
    unknowns = sum(term.fixed is None for term in found)
    if unknowns > MAX_UNKNOWNS:
        raise InputError(
            f"A fit takes up to {MAX_UNKNOWNS} parameters, and this has {unknowns}. Choose fewer "
            "`wells`.",
            "wells",
        )
    require_readings(test.count, unknowns, candidate)


def require_readings(count: int, unknowns: int, candidate: Candidate) -> None:
    if count <= unknowns:
        raise InputError(
            f"{candidate.title} has {unknowns} parameters to fit, so it needs more than {unknowns} "
            f"readings, and there {'is' if count == 1 else 'are'} {count}. Add readings, or hold "
            "a parameter `fixed`.",
            "test",
        )


def check_response(test: FieldTest) -> None:
    """Refuse levels that never move, or that move against the pumping."""
    drawdown = np.concatenate([well.drawdown for well in test.observed])
    if not drawdown.any() or (drawdown.size > 2 and not np.ptp(drawdown)):
        raise InputError(
            f"There is no drawdown signal: every reading is {drawdown[0]:g} m. Check that the "
            "right column was read, and that the well responds to the pumping.",
            "test",
        )
    sizes = [
        size for one in test.pumped for size in one.schedule.rates or dict(one.volumes).values()
    ]
    signs = set(np.sign(sizes).tolist()) - {0}
    if len(signs) == 1:
        along = signs.pop() * drawdown
        if along.mean() <= 0 and np.count_nonzero(along > 0) <= along.size / 2:
            raise InputError(
                "There is no drawdown signal: on the whole the level moves against the pumping. "
                "Drawdown is positive downward, and a rate or volume is positive when water is "
                "taken out. Check both signs, and the static level.",
                "test",
            )


def shows_signal(fit: ModelFit) -> bool:
    """Whether a fit explains the readings better than a constant level and chance do."""
    drawdown, unknowns = fit.sample.drawdown[fit.kept], len(fit.unknowns)
    spread = float(np.square(drawdown - drawdown.mean()).sum())
    if spread >= 4 * fit.squares:
        return True
    gain, shapes = max(spread / fit.squares - 1, 0), max(unknowns - 1, 1)
    # A model that misses a plain signal leaves smooth residuals, so drift must not count in full.
    freedom = max(Noise.of(fit).degrees_of_freedom, (fit.count - unknowns) / 2)
    return bool(fdtrc(shapes, freedom, gain * freedom / shapes) <= _CHANCE_OF_NOISE)


def no_signal(fit: ModelFit) -> InputError:
    return InputError(
        f"There is no drawdown signal that {fit.candidate.title} can explain: it fits no "
        f"better than a constant level, with a scatter of {fit.rmse:.2g} m. Check the times "
        "of the pumping and the static level, or use a nearer well. For levels that are "
        "already steady, use `thiem` or `de_glee`.",
        "test",
    )
