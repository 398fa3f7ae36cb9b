import numpy as np

from dashboard.charts.insets import with_insets

AMERICA = np.array([(-122 + 4 * step, 34 + 4 * (step % 4)) for step in range(13)], dtype=float)
EUROPE = np.array([(0, 57), (2, 53), (5, 58), (9, 55), (12, 63), (16, 52)], dtype=float)
TOKYO = np.array([(140.0, 37.0)])


def test_an_inset_grows_with_its_places_and_covers_no_other():
    drawn, _, (west, east) = with_insets(np.vstack([AMERICA, EUROPE, TOKYO]))
    assert [east.covers(*point) for point in drawn] == [False] * 13 + [True] * 6 + [False]
    assert [west.covers(*point) for point in drawn] == [False] * 19 + [True]
    assert west.frame.right < east.frame.left
    assert min(west.frame.bottom, east.frame.bottom) > AMERICA[:, 1].max()
    assert east.scale > 1 > west.scale
