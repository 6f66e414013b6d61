"""The shape of the readings' log-derivative, in words."""

import math

import numpy as np

from aforo.interpretation.derivative import superposed_log_time
from aforo.interpretation.model_fit import ModelFit
from aforo.interpretation.superposition import Indices
from aforo.types import Floats

_MOST_PARTS = 7
_FEWEST_IN_A_PART = 4
_CLEARLY_LESS = 0.7


def describe_shape(fit: ModelFit) -> str:
    """A sentence on the well and step that show most of the curve."""
    sample = fit.sample
    stretch = max(sample.stretches, key=lambda one: _worth(fit, one))
    points = np.arange(len(sample))[stretch][fit.kept[stretch]]
    if points.size < 2 * _FEWEST_IN_A_PART:
        return "There are too few readings at one rate to show the curve's shape."
    slopes, errors = _slopes(fit, points)
    name = sample.test.observed[sample.well[points[0]]].id
    return f"The log-derivative in {name} {_in_words(slopes, errors)}."


def _worth(fit: ModelFit, stretch: slice) -> tuple[bool, bool, bool, float]:
    """Best is a long first step in an observation well with much drawdown."""
    sample, test = fit.sample, fit.sample.test
    time, events = sample.time[stretch], test.event_times()
    step = np.searchsorted(events, time[0]) - 1
    span = math.log((time[-1] - events[step]) / (time[0] - events[step]))
    return (
        time.size >= 2 * _FEWEST_IN_A_PART,
        not test.is_pumped(test.observed[sample.well[stretch.start]]),
        step == 0,
        span * math.sqrt(abs(sample.drawdown[stretch]).max()),
    )


def _slopes(fit: ModelFit, points: Indices) -> tuple[Floats, Floats]:
    """The derivative over each part of the points, as a share of radial flow's, and its error."""
    sample = fit.sample
    radial = superposed_log_time(sample.test, sample.time[points])
    radial /= 4 * math.pi * fit.values["transmissivity"]
    steps = np.diff(fit.residuals[points])
    scatter = float(np.median(abs(steps)))
    drawdown = sample.drawdown[points]
    slopes, errors = [], []
    count = min(_MOST_PARTS, points.size // _FEWEST_IN_A_PART)
    for part in np.array_split(np.arange(points.size), count):
        part = np.arange(max(part[0] - part.size // 2, 0), part[-1] + 1)
        x = radial[part] - radial[part].mean()
        spread = max(float(x @ x), 1e-100)
        slopes.append(x @ drawdown[part] / spread)
        errors.append(max(scatter, steps[part[:-1]].std()) / math.sqrt(spread))
    return np.array(slopes), np.array(errors)


def _in_words(slopes: Floats, errors: Floats) -> str:
    def lies_under(low: int, high: int) -> bool:
        gap = slopes[high] - slopes[low]
        is_sure = gap > 2 * math.hypot(errors[low], errors[high])
        return is_sure and slopes[high] > 0 and slopes[low] < _CLEARLY_LESS * slopes[high]

    last = slopes.size - 1
    end = f"{max(slopes[last], 0):.1f} times that of radial flow"
    for dip in (np.argsort(slopes[1:-1]) + 1).tolist():
        before, after = int(slopes[:dip].argmax()), dip + 1 + int(slopes[dip + 1 :].argmax())
        if lies_under(dip, before) and lies_under(dip, after):
            share = max(slopes[dip], 0) / slopes[before]
            return f"dips to {share:.0%} of its early value and returns, ending at {end}"
    if lies_under(last, peak := int(slopes.argmax())):
        return f"falls to {max(slopes[last], 0) / slopes[peak]:.0%} of its peak, ending at {end}"
    if slopes[last] - 2 * errors[last] > 1 / _CLEARLY_LESS:
        return f"climbs to {end}"
    if lies_under(last - 1, last):
        return f"is still rising at the end, at {end}"
    if errors[last] > 0.3:
        return "is too noisy to show a clear shape"
    start = f"rises from {max(slopes[0], 0):.1f} and " if lies_under(0, last) else ""
    return f"{start}levels out at {end}"
