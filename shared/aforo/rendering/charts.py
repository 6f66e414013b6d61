"""What all plots share: the sheet, its axes and colours, and the way to SVG."""

import io
import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from aforo.rendering.wording import Wording
from aforo.types import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WIDTH = 7.6  # inches: a little more than a page's text, so that print reduces it but slightly
INK, FAINT, LIMIT = "#1c2530", "#6b7480", "#b3261e"
# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
TEXT_SIZE = 8.5
# Matplotlib takes its SVG settings from a global, and drawings are made in threads.
_SAVING = threading.Lock()


def new_figure(height: float) -> "Figure":
    from matplotlib.figure import Figure

    return Figure(figsize=(WIDTH, height), layout="constrained")


def dress(axes: "Axes", say: Wording, title: str = "", x: str = "", y: str = "") -> None:
    """Call it last, once the axes have their scales and limits."""
    from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

    axes.set_title(title, loc="left", size=TEXT_SIZE + 0.5, weight="bold", parse_math=False)
    for axis, label, (low, high) in (
        (axes.xaxis, x, sorted(axes.get_xlim())),
        (axes.yaxis, y, sorted(axes.get_ylim())),
    ):
        axis.set_label_text(label, size=TEXT_SIZE)
        if axis.get_scale() == "log":
            decades = np.log10(high / low)
            if decades < 0.7:
                axis.set_major_locator(MaxNLocator(5))
            else:
                axis.set_major_locator(
                    LogLocator(subs=(1, 2, 5) if decades < 2 else (1,), numticks=8)
                )
            minor = range(2, 10) if 0.7 <= decades < 7 else ()
            axis.set_ticks(
                [
                    place
                    for power in range(int(np.floor(np.log10(low))), int(np.log10(high)) + 1)
                    for digit in minor
                    if low <= (place := digit * 10.0**power) <= high
                ],
                minor=True,
            )
        # Matplotlib's own labels go through its formula parser, which is not safe in threads.
        span = high - low if axis.get_scale() == "linear" else 0
        axis.set_major_formatter(
            FuncFormatter(lambda at, _, span=span: say.tick(at if abs(at) > 1e-9 * span else 0))
        )
        axis.set_minor_formatter(NullFormatter())
    axes.tick_params(which="both", labelsize=TEXT_SIZE - 1, color=FAINT)
    axes.grid(color="#dfe3e8", linewidth=0.5)
    axes.set_axisbelow(True)
    axes.spines[:].set(color=FAINT, linewidth=0.6)


def log_limits(values: Sequence[Floats], most_decades: float = 12) -> tuple[float, float]:
    """Limits of a logarithmic axis that hold the positive `values`, with a margin."""
    every = np.concatenate([np.ravel(one) for one in values])
    positive = every[np.isfinite(every) & (every > 0)]
    if not positive.size:
        return 0.1, 10.0
    high = float(positive.max())
    low = max(float(positive.min()), high / 10**most_decades)
    margin = max((high / low) ** 0.05, 1.15)
    return low / margin, high * margin


def add_legend(figure: "Figure", entries: Sequence[tuple[str, dict[str, Any]]]) -> None:
    """Each entry is a name, and the style of the line or marks that it stands for."""
    from matplotlib.lines import Line2D

    longest = max(len(name) for name, _ in entries)
    legend = figure.legend(
        [Line2D([], [], **style) for _, style in entries],
        [f"\xa0{name}" for name, _ in entries],  # a name that began with _ would be dropped
        loc="outside lower center",
        ncols=max(1, min(len(entries), 128 // (longest + 7))),
        fontsize=TEXT_SIZE - 0.5,
        frameon=False,
        handletextpad=0.4,
        columnspacing=1.4,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)


def to_svg(figure: "Figure", title: str) -> bytes:
    """The same bytes every time, with text that can be searched and read aloud."""
    from matplotlib import rc_context

    svg = io.BytesIO()
    metadata = {"Title": title, "Date": None, "Creator": None}
    with _SAVING, rc_context({"svg.fonttype": "none", "svg.hashsalt": "aforo"}):
        figure.savefig(svg, format="svg", metadata=metadata)
    return svg.getvalue()
