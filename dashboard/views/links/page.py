"""Where is the network weak?"""

from dashboard.charts.network_map import network_map
from dashboard.charts.result_maps import ranking_map
from dashboard.charts.style import Tone
from dashboard.tables.plans import ranked_links, ranking_columns, ranking_meaning
from dashboard.ui.choices import segments
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import background, job_panel, waiting_answer
from dashboard.ui.layout import map_and_panel, toolbar, window_filling
from dashboard.ui.navigation import open_failure
from dashboard.ui.page import answer, caption, header, stop_if_empty
from dashboard.ui.remembered import Remembered
from dashboard.ui.session import current_scenario
from dashboard.ui.tables import row_table
from fave_core.planning.rankings.nothing_down import causes_if_failing_with_nothing_down
from fave_core.planning.rankings.ranking import RANKINGS, rank_all
from fave_core.text import sentences, wording
from fave_core.text.sentences.causes import needs_no_failure
from fave_core.text.sentences.times import usual_load_note

header("Links", "Where is the network weak?")
scenario = current_scenario()
stop_if_empty(scenario)

work = background(causes_if_failing_with_nothing_down, scenario)
causes = job_panel("nothing-down", work, scenario, auto=True, keep_outdated=False)
outcome = job_panel("rankings", background(rank_all, scenario), scenario, auto=True, live=True)
rankings, analysed = (outcome.value, outcome.scenario) if outcome else ({}, scenario)
is_overloaded = bool(causes and causes.value.overloads and needs_no_failure(causes.value))
tone: Tone = "bad" if is_overloaded else "neutral"
if outcome is None:
    waiting_answer("rankings", "Ranking the links")
elif "seed" in rankings and causes:
    headline, detail = sentences.ranking_answer(rankings, causes.value)
    answer(headline, f"{detail} {usual_load_note(analysed)}".strip(), tone, status=outcome.status)
else:
    busiest = rankings["utilization"].links[0]
    headline = f"{busiest.name} is the busiest link, at {wording.percent(busiest.score)}."
    detail = f"{usual_load_note(analysed)} The SEED ranking, which finds the weakest link, is not in yet."
    answer(headline, detail.strip(), status=outcome.status)

picture, panel = map_and_panel()
with picture, window_filling("ranking-map"):
    # Utilization is the ranking that shows an overload. A choice is remembered for each of the two cases.
    default = "utilization" if is_overloaded else "seed"
    chosen = Remembered("links", f"ranking for {default}", default)
    ranking = rankings.get(chosen.value) or rankings.get("utilization")
    with toolbar():
        names = sentences.RANKING_NAMES.__getitem__
        segments("Rank by", RANKINGS, chosen, format_func=names)
        caption(ranking_meaning(scenario, chosen.value, rankings))
    figure = ranking_map(analysed, ranking) if ranking else network_map(analysed)
    show_figure(figure, "ranking-map", on_click=open_failure, hint="Click to see what happens when it fails")
with panel, window_filling("ranking-table"):
    row_table(
        "rankings",
        ranked_links(analysed, ranking) if ranking else analysed.links,
        ranking_columns(analysed, rankings),
        lambda link: link.name,
        on_click=lambda name: open_failure([f"link:{name}"]),
        on_map=lambda link: {"links": [link.name]},
        view=chosen.value,
        refining=bool(outcome and outcome.narrowing),
    )
