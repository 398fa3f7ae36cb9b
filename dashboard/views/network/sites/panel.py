"""The three steps, beside a map that previews the open one."""

from dashboard.charts.network_map import network_map
from dashboard.ui.figures import show_figure
from dashboard.ui.layout import map_and_panel, window_filling
from dashboard.ui.page import guard
from dashboard.ui.remembered import page_tabs
from dashboard.views.network.sites.grouping import GROUP_TAB, PLACE_TAB, group_by_name
from dashboard.views.network.sites.merging import merge
from dashboard.views.network.sites.placing import place_by_city
from fave_core import Scenario

STEPS = {GROUP_TAB: group_by_name, PLACE_TAB: place_by_city, "Merge nodes": merge}


def sites_panel(scenario: Scenario) -> None:
    picture, panel = map_and_panel()
    with panel:
        title, tab = page_tabs("sites", list(STEPS))
        preview = scenario
        with tab, window_filling("sites-step"), guard():
            preview = STEPS[title](scenario)
    with picture, window_filling("sites-map"):
        show_figure(network_map(preview, title="" if preview == scenario else "Preview"), "sites-map")
