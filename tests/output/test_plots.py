import base64

import numpy as np
import pandas as pd
import pytest

from svcli.analysis.densities import density
from svcli.errors import InputError
from svcli.output import plots
from svcli.output.bands import Bands
from svcli.output.plots.scales import Scale

NAMES = ["_z", r"$\nonsense{$"]


def dates(start, count, frequency):
    return [str(period) for period in pd.period_range(start, periods=count, freq=frequency)]


def tidy(**levels):
    frame = pd.MultiIndex.from_product(levels.values(), names=levels).to_frame(index=False)
    mean = np.random.default_rng(0).normal(size=len(frame))
    return frame.assign(mean=mean, q16=mean - 1, q50=mean + 0.1, q84=mean + 1)


def titles(figure):
    return [axes.get_title("left") for axes in figure.axes]


def test_quantiles_pair_into_nested_bands():
    bands = Bands.among(["date", "mean", "q84", "q2.5", "q16", "q97.5", "q30"])
    assert bands == Bands("mean", (("q2.5", "q97.5"), ("q16", "q84")))
    assert "68% (percentiles 16 to 84), 95%" in bands.note()


@pytest.mark.parametrize(
    ("labels", "ticks"),
    [
        (dates("1960", 720, "M"), ["1960", "1980", "2000"]),
        (dates("2020", 4, "Q"), ["2020Q1", "2020Q3"]),
        (["2020-01-08", "2020-01-15"], ["2020-01-08", "2020-01-15"]),
        (["1999"], ["1999"]),
    ],
)
def test_date_ticks_suit_the_span(labels, ticks):
    assert list(Scale.of(pd.Series(labels)).ticks(1.7).values()) == ticks


def test_shading_joins_periods_of_another_frequency():
    shade = pd.Series([0, 1, 1, 0, 1], pd.period_range("1969-12", periods=5, freq="M"))
    scale = Scale.of(pd.Series(dates("1969", 12, "Q")))
    assert scale.episodes(shade) == [(0, 59), (90, 120)]


def test_panels_keep_their_order_units_and_legend():
    frame = tidy(series=["b", "a"], run=["_old", "new"], date=dates("2000", 8, "Q"))
    frame["series"] = pd.Categorical(frame["series"], ["a", "unused", "b"])
    figure = plots.band_panels(frame, "date", "series", "run", units={"a": "percent"})
    assert titles(figure) == ["b", "a"]
    assert figure.axes[1].get_ylabel() == "percent"
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["_old", "new"]
    np.testing.assert_array_equal(figure.axes[0].lines[1].get_ydata(), frame["q50"][8:16])


def test_a_large_grid_draws_each_row_on_one_scale():
    names = list("abcdefg")
    frame = tidy(shock=names, response=names, horizon=range(4))
    figure = plots.band_grid(frame, "horizon", "response", "shock")
    drawn = figure.axes[2].lines[0].get_ydata()
    assert len(figure.axes) == 7
    assert np.isnan(drawn).sum() == 6
    np.testing.assert_array_equal(drawn[~np.isnan(drawn)], frame["q50"][frame["response"] == "c"])


def test_few_shocks_get_a_block_each():
    names = list("abcdefg")
    frame = tidy(shock=["u", "v"], response=names, horizon=range(4))
    figure = plots.band_grid(frame, "horizon", "response", "shock")
    assert titles(figure) == names * 2
    np.testing.assert_array_equal(figure.axes[-1].lines[0].get_ydata(), frame["q50"][-4:])


def test_small_components_are_pooled_and_signs_stacked_apart():
    frame = tidy(part=list("abcdefghijkl"), horizon=range(2))
    frame["mean"] = np.repeat([1] * 8 + [-20, 30, 40, 50], 2)
    (axes,) = plots.stacked_panels(frame, "horizon", None, "part", total=True).axes
    assert [text.get_text() for text in axes.texts[1::2]] == ["l", "k", "j", "i", "other"]
    assert list(axes.lines[0].get_ydata()) == [108, 108]
    assert list(axes.dataLim.intervaly) == [-20, 128]


def test_a_fan_opens_from_the_last_observation():
    history = pd.DataFrame({"date": dates("2000", 8, "Q"), "a": np.arange(8.0)})
    figure = plots.fan_chart(history, tidy(variable=["a"], date=dates("2002", 1, "Q")))
    assert figure.axes[0].lines[-1].get_ydata()[0] == 7


def test_a_density_keeps_its_mass_within_bounds():
    x, heights = density(np.random.default_rng(0).uniform(size=20_000))
    assert 0 < x[0] < x[-1] < 1
    np.testing.assert_allclose(heights, 1, atol=0.1)


@pytest.mark.parametrize(
    "draw",
    [
        lambda f, **o: plots.band_panels(f[f.draw == 0], "date", "name", "chain", **o),
        lambda f, **o: plots.band_grid(f[f.draw == 0], "date", "name", "chain", **o),
        lambda f, **o: plots.stacked_panels(f, "draw", "name", "chain", **o),
        lambda f, **o: plots.density_panels(f, "name", "chain", **o),
        lambda f, **o: plots.trace_panels(f, "name", **o),
        lambda f, **o: plots.histogram_panels(f, "name", "value", "chain", **o),
        lambda f, **o: plots.heatmap(f, "date", "draw", "value", "name", **o),
        lambda f, **o: plots.interval_plot(f, "name", "chain", **o),
        lambda f, **o: plots.bar_plot(f, "name", "value", "chain", **o),
    ],
)
def test_awkward_names_and_gaps_render_and_no_rows_is_refused(tmp_path, draw):
    frame = tidy(name=NAMES[1:], chain=NAMES, date=["2000Q1"], draw=range(3))
    frame["value"] = [np.nan, 0.2, 0.7, 0.5, 0.5, np.inf]
    figure = draw(frame, title=NAMES[1], units={NAMES[1]: NAMES[1]})
    plots.save(figure, tmp_path / "figure.svg")
    assert "nonsense" in (tmp_path / "figure.svg").read_text()
    with pytest.raises(InputError, match="nothing to plot"):
        draw(frame[:0])


def test_formats(tmp_path):
    figure = plots.band_panels(tidy(horizon=range(3)), "horizon", None, value="mean")
    plots.save(figure, tmp_path / "figure.PDF")
    assert (tmp_path / "figure.PDF").read_bytes().startswith(b"%PDF")
    image = plots.to_data_uri(figure).removeprefix("data:image/png;base64,")
    assert base64.b64decode(image).startswith(b"\x89PNG")
