"""Where is the network weak?"""

import streamlit as st

from dashboard import tables
from dashboard.charts.result_maps import ranking_map
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import background, job_panel
from dashboard.ui.page import answer, caption, header, stop_if_empty, subheading
from dashboard.ui.session import current_scenario
from dashboard.ui.tables import percent_column
from fave_core import Scenario
from fave_core.planning.rankings.ranking import Ranking, rank_all
from fave_core.text import sentences

MEANINGS = {
    "utilization": "How full the link is with nothing down.",
    "max-flow": "Flows whose maximum flow it limits.",
    "seed": "Flows that fail while it is down.",
}


def maps(analysed: Scenario, rankings: dict[str, Ranking]) -> None:
    for column, (by, ranking) in zip(st.columns(3), rankings.items(), strict=False):
        with column:
            subheading(sentences.RANKING_NAMES[by])
            caption(MEANINGS[by])
            show_figure(ranking_map(analysed, ranking, width=330, height=260), f"ranking-{by}")


header("Links", "Where is the network weak?")
scenario = current_scenario()
stop_if_empty(scenario)

work = background(rank_all, scenario)
outcome = job_panel("rankings", work, scenario, auto=True, draw_partial=lambda so_far: maps(scenario, so_far))
if outcome:
    answer(*sentences.ranking_answer(outcome.value))
    maps(outcome.scenario, outcome.value)
    counted = "all flows" if outcome.value["seed"].over_all_flows else "the flows that miss their target"
    columns = {
        "Utilization": percent_column("Utilization"),
        "Max-flow": st.column_config.NumberColumn("Max-flow (flows)"),
        "SEED": st.column_config.NumberColumn("SEED (flows)", format="%.3g", help=f"Counted over {counted}."),
    }
    st.dataframe(tables.rankings(outcome.scenario, outcome.value), hide_index=True, column_config=columns)
