"""One table, written in random combinations of layouts, is read right or refused."""

import csv
import io
import random
import warnings

import numpy as np
import pandas as pd

from svcli.errors import InputError
from tests.data.files import sheets

SEEDS = range(120)
LAYOUTS = ["down", "down", "own_dates", "years_beside", "years_between"]
LAYOUTS += ["across", "across", "calendar", "long"]
NAMES = ["output", "prices", "rate"]
ROMAN = ["I", "II", "III", "IV"]
DATES = {
    "Q": ["%YQ%q", "%Y-Q%q", "Q%q %Y", "%Y:Q%q", "%Y-%m-%d"],
    "M": ["%Y-%m", "%YM%m", "%Y%m", "%b %Y", "%d/%m/%Y"],
}
PARTS = {
    "Q": [
        lambda p: f"Q{p.quarter}",
        lambda p: f"Qtr{p.quarter}",
        lambda p: ROMAN[p.quarter - 1],
        lambda p: f"{p.quarter}. Quartal",
    ],
    "M": [lambda p: p.strftime("%b"), lambda p: p.strftime("%B"), lambda p: f"M{p.month:02}"],
}


class Writer:
    """A random table, and the rows of a file that holds it."""

    def __init__(self, seed):
        self.random = rng = random.Random(seed)
        self.code = rng.choice("QM")
        start = pd.Period(str(rng.randint(1950, 2015)), self.code) + rng.randrange(4)
        self.dates = pd.period_range(start, periods=rng.randint(26, 48))
        self.missing = rng.choice(["", "NA", "#N/A N/A", ".....", "N/E", "n.y.p."])
        self.options = rng.choice([{}, {}, {"dash": "zero"}])
        self.pattern, self.part = rng.choice(DATES[self.code]), rng.choice(PARTS[self.code])
        self.mark = rng.choice(["", "", " (p)", "*", " r"])
        self.datenums = rng.random() < 0.1
        self.series = {}
        for name in NAMES[: rng.randint(1, 3)]:
            size, digits = rng.choice([3, 100, 2000, 30000, 730000]), rng.choice([0, 2])
            values = [round(size * rng.uniform(0.9, 1.1), digits) for _ in self.dates]
            values[-rng.randint(2, 5)] = 0
            late = rng.choice([0, len(values) - 8]) if self.series else 0
            self.series[name] = dict(zip(self.dates[late:], values[late:], strict=True))

    def either(self):
        return self.random.random() < 0.5

    def date(self, period):
        if self.datenums:
            return period.start_time.toordinal() + 366
        return period.strftime(self.pattern) + self.mark * (period >= self.dates[-2])

    def cell(self, name, period):
        value = self.series[name].get(period, self.missing)
        return "-" if value == 0 and self.options else value

    def cells(self, period):
        return [self.cell(name, period) for name in self.series]

    def ordered(self):
        return list(self.dates[:: self.random.choice([1, 1, -1])])

    def header(self, *labels):
        count, blank = len(self.series), [""] * (len(labels) - 1)
        extra = [
            ["Item number", *blank, *(f"{at + 1:04}" for at in range(count))],
            ["Weight", *blank, *(2000 + 500 * at for at in range(count))],
            ["Release date", *blank, *["2024-05-06"] * count],
        ]
        return [[*labels, *self.series], *(row for row in extra if self.random.random() < 0.3)]

    def footer(self, *blank):
        year = self.dates[0].year
        labels = ["Average", f"{year}-{year + 2}", f"{year}:1-{year + 1}:4"]
        rows = [[label, *blank, *[7.5] * len(self.series)] for label in labels if self.either()]
        return [[]] * self.either() + rows

    def down(self):
        rows, halves = self.header(self.random.choice(["Date", "", "item"])), self.either()
        for period in self.ordered():
            rows.append([self.date(period), *self.cells(period)])
            if halves and period.month == 6:
                rows.append([f"{period.year} H1", *[7.5] * len(self.series)])
        return rows + self.footer()

    def own_dates(self):
        columns = []
        for name, values in self.series.items():
            label = self.random.choice(["Date", "Dates", "", f"{name}_date"])
            columns.append([label, *map(self.date, values)])
            columns.append([name, *(self.cell(name, period) for period in values)])
            columns += [[]] * self.either()
        return [[c[at] if at < len(c) else "" for c in columns] for at in range(len(columns[0]))]

    def years_beside(self):
        rows, once, year = self.header("Year", "Period"), self.either(), None
        for period in self.ordered():
            shown = "" if once and period.year == year else period.year
            rows.append([shown, self.part(period), *self.cells(period)])
            year = period.year
        return rows + self.footer("")

    def years_between(self):
        rows, year = self.header("Period"), None
        for period in self.ordered():
            rows += [[period.year]] * (period.year != year)
            rows.append([self.part(period), *self.cells(period)])
            year = period.year
        return rows + self.footer()

    def across(self):
        dates, numbered = self.ordered(), self.either()
        corner = ["Line", ""] if numbered else [""]
        rows = [[*corner, *map(self.date, dates)]]
        if self.either():
            once, years = self.either(), [period.year for period in dates]
            years = ["" if once and years[:at][-1:] == [y] else y for at, y in enumerate(years)]
            rows = [[*corner, *years], [*corner, *map(self.part, dates)]]
        for line, name in enumerate(self.series, 1):
            rows.append([line] * numbered + [name, *(self.cell(name, day) for day in dates)])
        return rows

    def calendar(self):
        years = [
            pd.period_range(f"{year}-01", f"{year}-12", freq=self.code)
            for year in self.dates.year.unique()
        ]
        names = [name * (at == 0) for name in self.series for at in range(len(years[0]))]
        rows = [["", *names], ["Year", *list(map(self.part, years[0])) * len(self.series)]]
        rows += [[y[0].year, *(self.cell(n, p) for n in self.series for p in y)] for y in years]
        return rows

    def long(self):
        rows = [[n, self.date(p), self.cell(n, p)] for n in self.series for p in self.ordered()]
        return [["series", "date", "value"], *rows]

    def content(self):
        self.layout = self.random.choice(LAYOUTS)
        rows = [["Table 7. Main figures"], []] * self.either() + getattr(self, self.layout)()
        if self.random.random() < 0.15:
            contents = [[name, "1990-03-01", "1993-12-01", 16] for name in NAMES]
            return sheets(List=[["Series", "From", "To", "Count"], *contents], Figures=rows)
        text = io.StringIO()
        csv.writer(text, delimiter=self.random.choice(",;\t")).writerows(rows)
        return text.getvalue()


def outcome(read, seed):
    writer = Writer(seed)
    content = writer.content()
    try:
        with warnings.catch_warnings(action="ignore"):
            found = read(content, **writer.options).frame.dropna(how="all")
    except InputError:
        return "refused"
    right = pd.DataFrame(writer.series, index=writer.dates, dtype=float)
    names = ["value"] if list(found) == ["value"] and right.shape[1] == 1 else list(right)
    same = list(found) == names and found.index.equals(right.index)
    return "right" if same and np.array_equal(found, right, equal_nan=True) else "misread"


def test_no_combination_is_misread(read):
    outcomes = {seed: outcome(read, seed) for seed in SEEDS}
    assert [seed for seed in SEEDS if outcomes[seed] == "misread"] == []
    assert sum(result == "refused" for result in outcomes.values()) <= len(SEEDS) / 20


SCRAPS = ["", "", "", "1", "2", "4", "1.5", "-", "-999", "a", "date", "Year", "Month", "Line"]
SCRAPS += ["2000", "2001", "2002", "2000Q1", "2000Q2", "2000-01", "2000-02", "2000 H1", "200001"]
SCRAPS += ["Q1", "Q2", "Q3", "Q4", "Jan", "Average", "Updated", "726834", "\u00b2", "(1)", "value"]


def jumble(seed):
    """A file of one of the layouts with cells overwritten, or nothing but scraps."""
    writer = Writer(seed)
    rng = writer.random
    rows = getattr(writer, rng.choice(LAYOUTS))()[: rng.randint(1, 9)]
    rows = [row[: rng.choice([3, 9])] for row in rows]
    share = rng.choice([0.05, 0.2, 1])
    rows = [[rng.choice(SCRAPS) if rng.random() < share else c for c in row] for row in rows]
    return "\n".join(",".join(map(str, row)) for row in rows)


def test_a_jumble_is_read_or_refused_in_words(read):
    refused = 0
    for seed in SEEDS:
        try:
            with warnings.catch_warnings(action="ignore"):
                assert not read(jumble(seed)).frame.empty
        except InputError:
            refused += 1
    assert 0 < refused < len(SEEDS)
