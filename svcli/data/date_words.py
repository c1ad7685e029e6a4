"""The words in and around dates: months, quarters, half-years and footnote marks."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

HALF_YEARS = "its dates are half-years, which no model takes. Make annual data of them."
_MONTH_NAMES = (
    "january janvier januar januari janeiro enero gennaio janner",
    "february fevrier februar februari fevereiro febrero febbraio",
    "march mars marz maerz mrz maart mrt marco marzo",
    "april avril abril aprile",
    "may mai mei maio mayo maggio",
    "june juin juni junho junio giugno",
    "july juillet juli julho julio luglio",
    "august aout augustus agosto",
    "september septembre setembro septiembre settembre",
    "october octobre oktober outubro octubre ottobre",
    "november novembre novembro noviembre",
    "december decembre dezember dezembro diciembre dicembre",
)
_ORDINALS = (
    "i first premier primer primo primeiro erstes",
    "ii second deuxieme segundo secondo zweites",
    "iii third troisieme tercer terzo terceiro drittes",
    "iv fourth quatrieme cuarto quarto viertes",
)
_COUNTS = {word: count for count, words in enumerate(_ORDINALS, 1) for word in words.split()}
_QUARTER = re.compile(
    r"q|qu|qt|qrt|qtr|quarter|quartal|t|tr|trim|trimestre|k|kv|kvartal|kwartaal|vj"
    r"|kw|kwarta\u0142|ceyrek|vierteljahr|ctvrtleti|negyedev|neljannes"
)
_MONTH = re.compile(r"m|mm|month|mes|mese|mois|monat|maand")
_EAST_ASIAN_MONTH = re.compile(r"(0?[1-9]|1[0-2]) ?[\u6708\uc6d4]")
_EAST_ASIAN_QUARTER = re.compile(
    r"\u7b2c?([1-4]) ?(?:\u5b63\u5ea6|\u56db\u534a\u671f|\ubd84\uae30)"
)
_NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
_INITIALS = ("JFMAMJJASOND", "EFMAMJJASOND", "GFMAMGLASOND")
_ORDINAL_SUFFIX = re.compile(r"(?<=\d)(st|nd|rd|th|er|eme|e|o)\b")
_CLOCK = re.compile(r"[t ]\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[+-]\d\d:?\d\d)?$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_ACCENT = re.compile("[\u0300-\u036f]")
_FORECAST = r"f|forecasts?|proj(?:\.|ected|ections?)?|prognose|pr[e\u00e9]visione?"
_STATUS = r"[bpre]|pr|rp|(?:prov|prel|prelim|rev|est)\.?|provisional|preliminary|revised|flash"
_STATUS += rf"|estimated?|sch\u00e4tzung|vorl\u00e4ufig|provisoire|{_FORECAST}"
_SIGN = "[*#\u2020\u2021\u00b9\u00b2\u00b3\u2070-\u207e\u1d56\u02b3\u1d49]"
_BRACKETED = rf"[(\[] ?(?:{_STATUS}|[a-hj-z]|(?:note )?\d\d?|\*+) ?[)\]]"
_MARKS = re.compile(
    rf"^(?:{_BRACKETED}|\*+|[pr] )\s*"
    rf"|(?:\s?(?:{_SIGN}|{_BRACKETED})|(?:\s|(?<=\d))(?:{_STATUS})\)?|\s\d[)/]"
    r"|(?<=\d{4})[\u5e74\ub144])+$",  # the East Asian signs for a year
    re.IGNORECASE,
)
_MARKED_FORECAST = re.compile(rf"(?<![a-z])({_FORECAST})[)\]*]*$", re.IGNORECASE)
_HALF = re.compile(
    r"(h|s|hy|hj|half|sem|semest[a-z]+) ?0?[12]"
    r"|([12]|i|ii|first|second)(st|nd|er|e|o)? ?(h|s|hj|half( year)?|halbjahr|sem|semest[a-z]+)"
    r"|jan[a-z]* jun[a-z]*|jul[a-z]* de[cz][a-z]*"
)
_LETTER = re.compile(r"[^\W\d]")
_YEAR = re.compile(r"(?<![\d.,])[12]\d{3}(?!\d)")
_LONGEST = 60  # of a date with its marks


class Part(NamedTuple):
    """A quarter or a month of no particular year."""

    frequency: str
    number: int

    def of(self, year: str) -> str:
        return (
            f"{year}Q{self.number}" if self.frequency == "quarterly" else f"{year}M{self.number:02}"
        )


def unmarked(text: str) -> str:
    """Without the marks of provisional figures and footnotes: 1993Q3 (p), 2023*, 2020 1/."""
    if len(text) > _LONGEST or (text[-1:] in "0123456789" and text[:1] not in "([*prPR"):
        return text
    return _MARKS.sub("", text.strip())


def is_marked_forecast(text: str) -> bool:
    return bool(_MARKED_FORECAST.search(text))


def plain(text: str) -> str:
    """Lower case, without marks, accents, weekday or time of day."""
    bare = _ACCENT.sub("", unicodedata.normalize("NFKD", unmarked(text).strip().lower()))
    bare = " ".join(bare.replace("\u2013", "-").split())
    return _WEEKDAY.sub("", _CLOCK.sub("", bare.lstrip("'"))).rstrip(".,")


@lru_cache(maxsize=256)
def month_number(word: str) -> int | None:
    """The month that a name, or its first three or more letters, stands for."""
    word = plain(word)
    found = [
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if any(name.startswith(word) for name in names.split())
    ]
    return found[0] if len(word) >= 3 and len(found) == 1 else None


def _count(word: str) -> int:
    return int(word) if word.isascii() and word.isdigit() else _COUNTS.get(word, 0)


@lru_cache(maxsize=1024)
def part_of_year(text: str) -> Part | None:
    """Q1, 1st quarter, I, Jan-Mar, M01 or January. A bare number could count anything."""
    if len(text) > 30 or not _LETTER.search(text):
        return None
    for frequency, sign in (("monthly", _EAST_ASIAN_MONTH), ("quarterly", _EAST_ASIAN_QUARTER)):
        if found := sign.fullmatch(unmarked(text)):
            return Part(frequency, int(found[1]))
    if not re.fullmatch(r"[\w .:/()\u00b0-]+", bare := plain(text)):
        return None
    match re.findall(r"\d+|[^\W\d_]+", _ORDINAL_SUFFIX.sub("", bare)):
        case [word] if month := month_number(word):
            return Part("monthly", month)
        case ["i" | "ii" | "iii" | "iv" as word] | ["qi" | "qii" | "qiii" | "qiv" as word]:
            return Part("quarterly", _COUNTS[word.removeprefix("q")])
        case [first, second]:
            start, end = month_number(first), month_number(second)
            if start and end == start + 2 and start % 3 == 1:
                return Part("quarterly", start // 3 + 1)
            word, count = (second, _count(first)) if _count(first) else (first, _count(second))
            if _QUARTER.fullmatch(word) and 1 <= count <= 4:
                return Part("quarterly", count)
            if _MONTH.fullmatch(first) and 1 <= count <= 12:  # but 3M is a maturity
                return Part("monthly", count)
    return None


def months_in_turn(cells: Sequence[str]) -> dict[int, Part]:
    """By position, months that only their neighbours show to be months: I to XII, or J, F, M."""
    signs = {at: sign for at, cell in enumerate(cells) if 0 < len(sign := unmarked(cell)) <= 4}
    numbers = {at: _NUMERALS.index(sign) + 1 for at, sign in signs.items() if sign in _NUMERALS}
    if len(set(numbers.values())) > 5:
        return {at: Part("monthly", number) for at, number in numbers.items()}
    letters = {at: sign for at, sign in signs.items() if len(sign) == 1 and sign.isalpha()}
    for year in _INITIALS if len(letters) > 5 else ():
        start = (year * (len(letters) // 12 + 2)).find("".join(letters.values()).upper())
        if start >= 0:
            return {at: Part("monthly", n % 12 + 1) for n, at in enumerate(letters, start)}
    return {}


def split_year(text: str) -> tuple[str, str]:
    """The one four-digit year in a text, if it has one, and the rest."""
    years = _YEAR.findall(text)
    return (years[0], _YEAR.sub(" ", text).strip(" ,.:/_-")) if len(years) == 1 else ("", text)


def is_half(text: str) -> bool:
    """H1, S02 or 1st half, with a year or without."""
    words = re.findall(r"[a-z0-9]+", split_year(plain(text))[1])
    return bool(_HALF.fullmatch(" ".join(words)))


@lru_cache(maxsize=4096)
def is_half_year(text: str) -> bool:
    return bool(re.search("[hsjHSJ]", text) and split_year(text)[0]) and is_half(text)
