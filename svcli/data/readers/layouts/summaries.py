"""The labels of rows and columns that sum up others, such as averages and spans of years."""

import re
from functools import lru_cache

from svcli.data.date_parsing import looks_like_date
from svcli.data.date_words import month_number, plain, split_year, unmarked

_WORD = re.compile(
    r"\b(averages?|avg|ave|means?|medians?|totals?|sums?|annual(ly)?|(full|whole) year|ytd|to date"
    r"|std|stdev|standard dev\w*|min(imum)?|max(imum)?|(past|last|latest) \d+|since|change|growth"
    r"|moyennes?|annuel(le)?|medias?|promedio|anual|totale|\w*durchschnitt|insgesamt|summe"
    r"|mittel(wert)?|gemiddelde?)\b|^(\d{4} )?(year|jahr|annee|ano|anno)$"
)
_THROUGH = re.compile(r" ?(?:-|\.\.| to | bis | a ) ?")
_SHORT_SPAN = re.compile(r"\d{4}[-\u2013]\d\d")


def is_short_span(text: str) -> bool:
    """2000-07 could be the years 2000 to 2007, and is July 2000 among months."""
    return bool(_SHORT_SPAN.fullmatch(unmarked(text)))


def _is_span(text: str) -> bool:
    ends = ((text[: mark.start()], text[mark.end() :]) for mark in _THROUGH.finditer(text))
    return any(looks_like_date(first) and looks_like_date(last) for first, last in ends)


def _is_year_to_date(text: str) -> bool:
    """Jan-Sep 2016. Jan-Mar is a quarter, and some offices publish Jan-Feb in place of both."""
    months = [month_number(word) or 0 for word in _THROUGH.split(split_year(text)[1])]
    return len(months) == 2 and months[0] == 1 and months[1] > 3


@lru_cache(maxsize=1024)
def is_summary(label: str) -> bool:
    text = plain(label[:80])
    decade = re.fullmatch(r"\d{3}0'?s", text)
    return bool(_WORD.search(text) or decade) or _is_span(text) or _is_year_to_date(text)
