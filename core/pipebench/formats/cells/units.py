"""Units as people write them in headings and number formats, and the unit of each column."""

import re
from functools import lru_cache

from pipebench.formats.text import fold, fold_key

VOLUME, RATE, DAILY, HOURS, DAYS, COST = "m³", "m³/h", "m³/day", "h", "days", "money"

_OWN_WORDS = {
    "m³": r"[sn]?m3|cbm|kl|kilolit(er|re)s?",
    "h": r"h|hrs?|hours?|horas?|hs|std|時間|小时",
    "day": r"d|days?|d[ií]as?|日|天",
    "/": r"/|per|por",
    "m³/h": r"m3h|cmh",
    "m³/day": r"m3d|cmd",
}
_AMOUNT = (  # of volume or mass
    r"[km]{0,2}(bbls?|b[op]{1,2}[dh]|bls?)|[km]b|barrels?|barril|barris|barriles|gal|gallons?"
    r"|gal(ão|ões|ón|ones)|[gl]p[mhd]|[km]?t|tonnes?|tons?|toneladas?|kg|lbs?|[hm]?l|lts?|ltrs?"
    r"|lit(re|er|ro)s?|ft3|cf|(k|d|c|m|da|h)m3|吨|桶|升"
)
_MULTIPLE = r"k|m|mm|mil|miles|thousands?|millions?|milhões|millones|x?1000|'?000s?|x?10[36]|千|万"
_OTHER = (
    r"%|mins?|minutes?|minutos?|s|secs?|seconds?|wk|weeks?|semanas?|months?|m[eê]s|years?|anos?"
)
_FOREIGN = re.compile(f"{_AMOUNT}|{_MULTIPLE}|{_OTHER}|b|cm|ft")
_CURRENCY = re.compile(r"[a-z]{0,2}[$€£¥₹]|usd|brl|eur|gbp")
_CUBIC_METRES = re.compile(r"m ?\^ ?3|\bcu\.? ?m\b|cubic met(er|re)s?|metros? c[uú]bicos?")
_IN_HEADING = re.compile(r"(.*\S) ?[(\[]([^()\[\]]{1,40})[)\]]")
_IN_TITLE = re.compile(
    r"(?:\b(?:in|em|en) |[(\[]|(?:units?|unidades?): )"
    rf"(({_AMOUNT})|({_MULTIPLE}) (of |de )?\w+)(?=[/)\].,;]|$| per )"
)
_VOLUMES = (
    "volume",
    "minimum",
    "maximum",
    "opening",
    "stock",
    "lot",
    "flow",
    "target",
    "open_batch",
)


def usual_unit(key: str) -> str | None:
    """The unit of a column or a setting, if its key tells."""
    words = key.split("_")
    if "cost" in words or "weight" in words:
        return COST
    if re.fullmatch(r".*per_day|daily_flows|day_?\d+", key):
        return DAILY
    if "rate" in words:
        return RATE
    if {"hour", "hours", "time"} & {*words} or key in ("start", "end"):
        return HOURS
    if "days" in words:
        return DAYS
    return VOLUME if key in _VOLUMES or words[-1] == "volume" else None


@lru_cache(1024)
def parse_unit(text: str) -> tuple[str, bool]:
    """The unit that a text names, or "", and whether the text has other words too.

    pipebench's own units come in one spelling: `(m3 per hour)` is `m³/h`.
    """
    text = _CUBIC_METRES.sub("m3", fold(text[:100]))
    text = re.sub(r" an? (?=day|hour)|[ ·.](?=[hd][-−]1)", "/", text)
    words = re.findall(r"[a-z]{0,2}[$€£¥₹]|\w+|[/%]", re.sub(r"(?<=[hd])[-−]1|(?<=10)\^", "", text))
    known: list[str] = []
    has_others = False
    for word in words:
        own = next((unit for unit, form in _OWN_WORDS.items() if re.fullmatch(form, word)), None)
        if own or _FOREIGN.fullmatch(word) or known[-1:] == ["/"]:
            known.append(own or word)
        else:
            has_others = True
    unit = " ".join(known).replace(" /", "/").replace("/ ", "/")
    return DAYS if unit == "day" else unit, has_others


def is_unit(cell: object) -> bool:
    """Whether a cell holds a unit and nothing else."""
    if not isinstance(cell, str) or len(cell) > 40 or not re.search(r"[^\W\d]|%", cell):
        return False
    unit, has_others = parse_unit(_CURRENCY.sub("", fold(cell)))
    return not has_others and bool(unit or _CURRENCY.search(fold(cell)))


def unit_mistake(text: str, key: str, wanted: str | None) -> str | None:
    """What is wrong if a text names another unit than that of its column."""
    unit, _ = parse_unit(text)
    if not unit or wanted is None or unit == wanted or (unit == "min" and key == "minimum"):
        return None
    if wanted == COST:
        if not _is_foreign(unit):
            return None
        wanted = "money and m³"
    elif wanted in (DAILY, RATE) and unit in (VOLUME, wanted.removeprefix(VOLUME)):
        return None
    return f"the unit is {text.strip('()[] ')[:40]}, but {key} is in {wanted}: convert the values"


def unit_doubt(text: str, wanted: str | None) -> str | None:
    """A warning if a text that is no plain mistake may still name another unit."""
    unit, has_others = parse_unit(text)
    if wanted in (None, COST) and not _is_foreign(unit):
        return None
    if wanted is None or has_others or (wanted, unit) == (RATE, VOLUME):
        return f"the unit is shown as {text[:40]!r}, but is taken for {wanted or 'm³ or hours'}"
    return None


def title_unit(title: str) -> str | None:
    """The foreign unit of volume or mass that a title gives, as in `Stocks in barrels`."""
    text = fold(title[:300])
    stated = _IN_TITLE.search(text)
    if not stated or "m3" in text.replace(stated[0], ""):
        return None
    may_be_initials = len(stated[1]) < 3 and stated[0][0] in "(["
    has_other_words = parse_unit(re.sub(" (of|de) ", " ", stated[1]))[1]
    return None if may_be_initials or has_other_words else stated[1]


def split_heading(cell: object) -> tuple[str, str]:
    """A heading and the unit in brackets at its end, or else "" for that."""
    text = " ".join(str(cell).split())
    stated = _IN_HEADING.fullmatch(text) if text[-1:] in ")]" and len(text) < 200 else None
    return (stated[1], stated[2]) if stated and is_unit(stated[2]) else (text, "")


def heading_key(cell: object) -> str:
    """The key that a heading names, whatever its unit: `Flow rate (bbl/h)` is `flow_rate`."""
    return fold_key(split_heading(cell)[0])


def _is_foreign(unit: str) -> bool:
    return not {*re.split("[ /]", unit)} <= {"", "m³", "h", "day", DAYS}
