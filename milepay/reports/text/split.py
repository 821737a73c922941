"""A split of the price in words, with the client's side of it."""

from milepay.advice.split.results import Split, SplitLine
from milepay.instances.phrases import moment
from milepay.reports.text.wording import Money, Table, percent

CAUTION = "A client may reject a bid that is unbalanced."


def summary(split: Split, money: Money) -> str:
    band = f"Within {100 * split.band:g}% of each {split.kind}'s amount"
    if not _moved(split, money):
        return f"{band}, no other split of the price earns more."
    shifted = sum(max(line.amount - line.given, 0) for line in split.lines)
    ahead = "Payment never runs ahead of the work."
    if split.ahead_period is not None:
        share, cap = split.most_ahead / sum(line.amount for line in split.lines), split.max_ahead
        ahead = (
            f"Payment runs ahead of the work by at most {money(split.most_ahead)} ({percent(share)} of the "
            f"price), {'on' if split.ahead_date else 'in'} {moment(split.ahead_period, split.ahead_date)}"
            + ("; --max-ahead caps that." if cap is None else f"; the cap is {money(cap)}.")
        )
    return (
        f"{band}, the split moves {money(shifted)} of the price. That adds {money(split.gain)} to the NPV "
        f"of its schedule, and costs the client as much at the same discount rate. {ahead} {CAUTION}"
    )


def table(split: Split, money: Money) -> Table:
    """The lines that move, in the project's order."""
    lines = _moved(split, money)
    words = {split.kind.capitalize(): [line.id for line in lines], "Name": [line.name for line in lines]}
    words = {name: column for name, column in words.items() if any(column)}
    columns = words | {
        "Before": [money(line.given) for line in lines],
        "After": [money(line.amount) for line in lines],
        "Change": [f"{line.amount / line.given - 1:+.1%}" for line in lines],
    }
    return Table(list(columns), list(zip(*columns.values(), strict=True)), len(words))


def _moved(split: Split, money: Money) -> list[SplitLine]:
    return [line for line in split.lines if money.shows(line.amount - line.given)]
