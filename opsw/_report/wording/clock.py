"""What there is to say about a plan with a timetable: its day, its breaks and the hours."""

from collections import defaultdict
from typing import cast

from opsw._report.deadlines import horizon
from opsw._report.itinerary import Itinerary, Visit
from opsw._report.wording.terms import amount, called, unit_name
from opsw._solving.explaining.hours import IN_WORDS, Reason
from opsw.core._timetable import Break

_MOST_NAMED = 8
_IN_A_SENTENCE = {"Latest": "latest arrival"}


def day(plan: Itinerary) -> str:
    """When to set out, and when the stops that the plan stands for are over."""
    if not plan.has_timetable:
        return ""
    dial, timings, firm = plan.dial, plan.timings, plan.firm_stops
    date = f" on {dial.departure:%A, %Y-%m-%d}" if dial.departure and dial.clock.dated else ""
    text = f"Set out from {called(plan.visits[0].label)} at {dial.given(0)}{date}."
    if not firm:
        return text
    latest = max(timings.places[0].latest_departure or 0.0, 0.0)
    if dial.shown(latest) != dial.shown(0):
        kept = "promise" if plan.is_promised else "guarantee"
        text += f" The {kept} still holds if you leave by {dial.shown(latest)}."
    there = "done" if plan.problem.end is None else f"at {called(plan.visits[-1].label)}"
    after = f"With the {plan.firmness} stops alone, expect" if plan.tail else "Expect"
    text += f" {after} to be {there} at {dial.shown(timings.expected.homecoming(firm).arrival)}"
    worst = dial.shown(timings.worst.homecoming(firm).arrival)
    if firm <= plan.trial.guaranteed_stops and not text.endswith(f" {worst}"):
        text += f", and at {worst} at worst"
    limit = "It closes" if plan.problem.limit < plan.problem.budget else "The budget ends"
    return f"{text}. {limit} at {dial.given(horizon(plan.problem))}."


def has_breaks(plan: Itinerary) -> bool:
    return bool(_breaks(plan))


def breaks(plan: Itinerary) -> str:
    """Where each is taken, and what becomes of it on a day that turns home before."""
    rows = {row.rest: row for row in plan.rows if row.role == "break"}
    return " ".join(_break(plan, rest, rows.get(at)) for at, rest in enumerate(_breaks(plan)))


def break_remark(plan: Itinerary, row: Visit) -> str:
    """The condition of a break that is due only on the way home."""
    if row.rest is None or row.number < len(plan.stops):
        return ""
    return f"It is due only if {_unfinished(plan, _breaks(plan)[row.rest])}."


def times_key(plan: Itinerary) -> str:
    dial = plan.dial
    weights = "each leg's median in the log" if plan.chances.usual else "the expected weights"
    text = (
        f"Arrival, wait and begin are at {weights}, if no stop is left out. "
        "'At worst' is the latest begin that the guarantee covers."
    )
    if dial.departure is None:
        axis = f"Times are in {unit_name(plan.result)}, and the departure is at {dial.given(0)}."
        return f"{axis} {text}"
    last = dial.moment(max(plan.problem.budget, 0))
    if dial.departure.tzinfo is not None:
        text += f" Times are those of {dial.departure.tzinfo}."
    if last.utcoffset() != dial.departure.utcoffset():
        text += f" The clocks change on the way, to {last.tzname()}."
    return text + " +1 is the next day." * (last.date() != dial.departure.date())


def times_in_words(plan: Itinerary, row: Visit) -> str:
    """A row of the table as a sentence."""
    cells = plan.shown_times(row).items()
    times = ", ".join(f"{_IN_A_SENTENCE.get(name, name.lower())} {at}" for name, at in cells if at)
    if row.role == "break":
        length = amount(row.service, plan.result)
        return f"Break of {length}: {times}. {break_remark(plan, row)}".rstrip()
    return times and f"{times[0].upper()}{times[1:]}."


def no_calendar(plan: Itinerary) -> str:
    """How to get a `plan.ics`, where only the date is missing."""
    if plan.dial.departure is None or plan.dial.clock.dated:
        return ""
    return "Give depart a date to get the plan as a calendar, plan.ics."


def left_out_by_reason(plan: Itinerary) -> dict[str, list[str]]:
    """The names of the places that their hours keep off the route."""
    instance, names = plan.problem.instance, defaultdict(list)
    for each in plan.result.left_out:
        names[cast(Reason, each["reason"])].append(instance._label(instance.index(each["id"])))
    since = "now" if plan.result._underway else "the departure"
    return {
        words.replace("the departure", since).capitalize(): names[why]
        for why, words in IN_WORDS.items()
        if why in names
    }


def left_out(plan: Itinerary) -> list[str]:
    """A sentence for each reason, with the first few of its places."""
    sentences = []
    for reason, names in left_out_by_reason(plan).items():
        more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
        sentences.append(f"{reason}: {', '.join(names[:_MOST_NAMED])}{more}.")
    return sentences


def _breaks(plan: Itinerary) -> tuple[Break, ...]:
    return () if plan.problem.timetable is None else plan.problem.timetable._breaks


def _break(plan: Itinerary, rest: Break, row: Visit | None) -> str:
    which = f"the break of {amount(rest.length, plan.result)}"
    if row is None:
        return f"The day is over before {which} is due at {plan.dial.given(rest.latest)}."
    place = called(plan.visits[row.number].label)
    where = f"after {place}" if row.number else f"before leaving {place}"
    if row.number == len(plan.stops):
        return f"Take {which} {where}, but only if {_unfinished(plan, rest)}."
    return (
        f"Take {which} {where}. If you turn back before that, take it only if "
        f"{_unfinished(plan, rest)}."
    )


def _unfinished(plan: Itinerary, rest: Break) -> str:
    there = "done" if plan.problem.end is None else f"at {called(plan.visits[-1].label)}"
    return f"you would not be {there} by {plan.dial.given(rest.latest)}"
