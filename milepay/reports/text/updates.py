"""A comparison in sentences and headline figures."""

from collections.abc import Sequence

from milepay.advice.updates.results import ComparedVariation, Driver, PlanComparison
from milepay.formats.contracts.earlier import is_left_out
from milepay.instances.errors import listing
from milepay.instances.money.months import When
from milepay.instances.phrases import count, day
from milepay.reports.text.wording import Fact, Money, labelled


def money_of(found: PlanComparison) -> Money:
    return Money.for_size(max(abs(amount) for v in (found.new, found.old) for amount in (v.income, v.cost)))


def has_money(found: PlanComparison) -> bool:
    return any(version.income or version.cost or version.npv for version in (found.new, found.old))


def when(moment: When | None) -> str:
    return "" if moment is None else f"period {moment:,}" if isinstance(moment, int) else day(moment)


def days(found: PlanComparison, number: int) -> str:
    return count(abs(number), "period" if isinstance(found.new.finish, int) else "day")


def signed(number: int | None) -> str:
    return "" if number is None else f"{number:+,}" if number else "0"


def editions(found: PlanComparison) -> str:
    """Which two versions these are, and what of today's terms the old one lacks."""
    new, old = found.new, found.old
    now = "This version" if new.status is None else f"The update of {when(new.status)}"
    before = "the earlier plan" if old.status is None else f"that of {when(old.status)}"
    before = before if new.status is not None else before.replace("that", "the update")
    named = f" ({old.name})" * (old.name not in ("", new.name))
    return " ".join([f"{now}, beside {before}{named}.", *left_out(found)])


def left_out(found: PlanComparison) -> list[str]:
    return list(filter(is_left_out, found.notices))


def finish_sentence(found: PlanComparison) -> str:
    dates = f"from {when(found.old.finish)} to {when(found.new.finish)}"
    if not found.slip:
        return f"The finish holds at {when(found.new.finish)}."
    return (
        f"The finish {'slips' if found.slip > 0 else 'comes forward'} by {days(found, found.slip)}, {dates}."
    )


def headline(found: PlanComparison) -> str:
    sentences, money = [finish_sentence(found)], money_of(found)
    if driver := main_driver(found.chain, found.slip):
        name = driver.id if driver.name in ("", driver.id) else f"{driver.name} ({driver.id})"
        sentences.append(f"The largest cause is {name}, which {_clause(driver)}.")
    if has_money(found):
        sentences.append(_change("The margin on the whole job", found.old.margin, found.new.margin, money))
    if found.variations:
        named = listing(_variation(found, variation) for variation in found.variations)
        sentences.append(f"That includes the change in variations: {named}.")
    return " ".join(sentences)


def _variation(found: PlanComparison, variation: ComparedVariation) -> str:
    money, parts = money_of(found), []
    if variation.amount:
        parts.append(f"{money.signed(variation.amount)} on the price")
    if variation.extension:
        worth = variation.damages_saved + variation.bonuses_gained
        time = f"{days(found, variation.extension)} {'more' if variation.extension > 0 else 'less'} time"
        parts.append(time + f", worth {money.signed(worth)}" * money.shows(worth))
    return f"{labelled(variation.id, variation.name)} ({'; '.join(parts)})"


def against_baseline(found: PlanComparison) -> str:
    return f"Against the baseline, t{headline(found)[1:]}"


def beside_baseline(known: Sequence[Fact], found: PlanComparison) -> list[Fact]:
    """A schedule's own figures, with an earlier version's finish in place of any gain over it."""
    note = f"the baseline has {when(found.old.finish)}"
    return [
        fact._replace(note=note) if fact.label == "Finish" else fact for fact in known if fact.label != "Gain"
    ]


def main_driver(chain: Sequence[Driver], slip: int) -> Driver | None:
    """The activity that adds most to a slip, or to a gain."""
    drivers = [driver for driver in chain if driver.cause and driver.days * slip > 0]
    return max(drivers, key=lambda driver: abs(driver.days), default=None)


def facts(found: PlanComparison) -> list[Fact]:
    new, old, money = found.new, found.old, money_of(found)
    known = [
        Fact("Finish", when(new.finish), f"was {when(old.finish)}"),
        Fact("Slip", signed(found.slip), "periods" if isinstance(new.finish, int) else "calendar days"),
    ]
    if has_money(found):
        peak = f"was {money(old.peak_funding)}" + f" from {when(old.status)} on" * (old.status is not None)
        peak = f"from {when(new.status)} on; " * (new.status is not None) + peak
        known += [
            Fact("Margin", money(new.margin), f"was {money(old.margin)}"),
            Fact("Peak funding", money(new.peak_funding), peak),
            Fact("NPV" if new.status is None else "NPV of the rest", money(new.npv), f"was {money(old.npv)}"),
        ]
    elif ahead := [milestone for milestone in found.milestones if not milestone.is_reached]:
        later = sum(milestone.slip > 0 for milestone in ahead)
        known.append(Fact("Milestones later", f"{later:,}", f"of {len(ahead):,} still ahead"))
    if new.status is not None:
        known.append(
            Fact(
                "Activities done",
                f"{new.done:,}",
                f"of {new.activities:,}; was {old.done:,} of {old.activities:,}",
            )
        )
    return known


def work_sentence(found: PlanComparison) -> str:
    added, removed, changed = (f"{len(ids):,}" for ids in (found.added, found.removed, found.changed))
    sentence = f"Activities added: {added}. Removed: {removed}. Changed in more than their dates: {changed}."
    return " ".join([sentence, *work_remarks(found)])


def work_remarks(found: PlanComparison) -> list[str]:
    remarks = []
    if found.rewritten:
        remarks.append(f"Actual dates are rewritten for {listing(found.rewritten)}.")
    if found.reshared:
        work = count(len(found.reshared), "activity", "activities")
        remarks.append(f"Not listed: {work} whose share of a cost or of a line of values has merely shifted.")
    return remarks


def notes(found: PlanComparison) -> list[str]:
    return [notice for notice in found.notices if notice not in found.warnings and not is_left_out(notice)]


def _clause(driver: Driver) -> str:
    return driver.cause.replace("; ", ", and ")


def _change(subject: str, before: float, now: float, money: Money) -> str:
    if not money.shows(now - before):
        return f"{subject} stays at {money(now)}."
    return f"{subject} {'rises' if now > before else 'falls'} by {money(abs(now - before))}, to {money(now)}."
