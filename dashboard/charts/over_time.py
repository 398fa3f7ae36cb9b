"""Charts through the series: the weather map's frames, a link's load, and a flow's week."""

import base64
import hashlib
import math
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard import escape
from dashboard.charts import style
from dashboard.charts.axes import GUIDE, readable_unit
from dashboard.charts.weather_maps import LOAD_SCALE
from fave_core import Scenario
from fave_core.model.shapes import require_grid
from fave_core.planning.flow_timing import FlowTiming
from fave_core.planning.state_over_time import StateOverTime
from fave_core.text import wording
from fave_core.text.sentences.times import DAYS, hour_of_week, slot_times

# Past either limit, the slider moves several slots at a time. The loads then take about 2 MB at most.
MAX_FRAMES = 10_000
MAX_FRAME_LOADS = 1_500_000
# A load is 16 bits: its whole percentage, and below that its place in `LOAD_SCALE`. See timeline.js.
LOOK_BITS = 3
MAX_PERCENT = 2 ** (16 - LOOK_BITS) - 1


def map_frames(scenario: Scenario, state: StateOverTime) -> dict[str, Any]:
    """All that the browser needs to play the series. `loads` is [link, direction, frame], compressed."""
    slots = state.offered.shape[2]
    stride = math.ceil(max(slots / MAX_FRAMES, state.offered.size / MAX_FRAME_LOADS))
    utilization = state.utilization[:, :, ::stride]
    looks = np.searchsorted([least for least, _ in LOAD_SCALE[1:]], utilization, side="right")
    percents = np.clip(np.round(100 * utilization), 0, MAX_PERCENT).astype(np.int64)
    loads = zlib.compress((percents << LOOK_BITS | looks).astype("<u2").tobytes(), 3)
    times = slot_times(scenario, range(0, slots, stride))
    return {
        "id": hashlib.sha256(loads + repr(times).encode()).hexdigest(),
        "stride": stride,
        "times": times,
        "loads": base64.b64encode(loads).decode(),
    }


def link_load_chart(
    scenario: Scenario, states: Mapping[str, StateOverTime], link: int, direction: int, slot: int
) -> go.Figure:
    """A link's load in each of the named states, against its capacity there. A line marks the slot."""
    grid = require_grid(scenario)
    # The local clock, which is what Plotly shows of a time with no zone.
    moments = [grid.moment(each).replace(tzinfo=None).isoformat() for each in range(grid.count)]
    capacities = {name: float(state.capacity[link, direction]) for name, state in states.items()}
    limited = dict.fromkeys(capacity for capacity in capacities.values() if 0 < capacity < math.inf)
    highest = max([*limited, *(state.offered[link, direction].max() for state in states.values())])
    divisor, unit = readable_unit(highest, scenario.unit)
    figure = style.new_figure(y_title=f"Offered ({unit})", hovermode="x unified", showlegend=True)
    for number, (name, state) in enumerate(states.items()):
        figure.add_scatter(
            x=moments,
            y=state.offered[link, direction] / divisor,
            name=escape.plotly(name),
            mode="lines",
            line={"color": style.series(number).color, "width": 1.5, "shape": "hv"},
            # Dashes would be lost in a jagged line, so the usual load is told apart by its fill.
            fill="none" if number else "tozeroy",
            hovertemplate=f"%{{y:.3~r}} {unit}",
        )
    for number, capacity in enumerate(limited):
        text = f"{'With the failure' if number else 'Capacity'}: {wording.bandwidth(capacity, scenario.unit)}"
        label = {"text": escape.plotly(text), "x": 0, "xanchor": "left", "yanchor": "bottom"}
        figure.add_hline(capacity / divisor, line_color=style.SLATE, line_dash="dash", annotation=label)
    figure.add_vline(moments[slot], **GUIDE)
    days = grid.count * grid.minutes / (24 * 60)
    ticks = "%H:%M" if days <= 1 else "%a %H:%M" if days <= 3 else "%a" if days <= 7 else "%e %b"
    return figure.update_layout(
        xaxis={"tickformat": ticks, "hoverformat": "%a %H:%M" if days <= 7 else "%e %b %Y, %H:%M"},
        yaxis={"range": [0, 1.12 * highest / divisor or 1]},
    )


def week_chart(timing: FlowTiming) -> go.Figure:
    """A cell for each hour of the week, as dark as the flow is likely to be down then."""
    hovers = [
        escape.hover(hour_of_week(hour), f"Available {wording.availability(down)} of the time")
        for hour, down in enumerate(timing.by_hour.tolist())
    ]
    worst = float(np.nanmax(timing.by_hour))
    figure = style.new_figure(
        x_title="Hour of the day",
        xaxis={"dtick": 3, "showgrid": False},
        yaxis={"autorange": "reversed", "showgrid": False},
    )
    return figure.add_heatmap(
        z=timing.by_hour.reshape(len(DAYS), -1),
        x=np.arange(24) + 0.5,
        y=[day[:3] for day in DAYS],
        zmin=0,
        zmax=worst or 1,
        colorscale=[style.GRID, style.RED],
        colorbar={
            "title": {"text": "Available"},
            "tickvals": [0, worst],
            "ticktext": ["100%", wording.availability(worst)],
            "thickness": 12,
            "outlinewidth": 0,
        },
        xgap=2,
        ygap=2,
        hovertext=np.reshape(hovers, (len(DAYS), -1)),
        hoverinfo="text",
        hoverongaps=False,
    )
