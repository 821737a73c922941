"""Advice in words and tables: the same in the terminal, in the workbook and on the page."""

from collections.abc import Iterable

from milepay.advice.params import PARAMS
from milepay.advice.results import RAN_OUT, Advice, DayWorth, Deadline, Move
from milepay.instances.data.made_up import is_made_up
from milepay.instances.errors import listing
from milepay.instances.phrases import count, moment, printable
from milepay.reports.text.summary import aligned, laid_out, shortened, wrapped
from milepay.reports.text.wording import BASELINES, Fact, Money, Table, beyond_range, labelled, whole_percent

MOST_MOVES = 15  # in the terminal
SLIGHT = PARAMS.small_change  # of the price: a smaller gain may not be worth a new issue of the plan
WORTH = "The most to pay for time saved, each on its own. The amounts do not add up."
INSURANCE = "like insurance: many small losses, and a few larger gains"


def headline(advice: Advice, money: Money) -> str:
    if not advice.moves and any(RAN_OUT in notice for notice in advice.notices):
        return "No change that pays was found, but the search did not finish. Give it a longer limit."
    if not advice.moves:
        why = "earns more than small change" if advice.left_out else "clearly pays when the work overruns"
        return f"Keep your {'dates' if likely_late(advice) else 'plan'}: no change that was found {why}."
    moves, baseline = count(len(advice.moves), "move"), BASELINES[advice.baseline]
    are = "is" if len(advice.moves) == 1 else "are"
    amount = f"{money(abs(advice.gain))} {advice.currency}".rstrip()
    if not advice.pays:
        funding = advice.before.funding
        is_overdrawn = funding and advice.baseline_peak_funding > funding.credit_limit
        aim = "the credit limit" if is_overdrawn else "its constraints"
        outcome = f"{'gain' if advice.gain > 0 else 'cost'} {amount}"
        return f"{moves} to bring {baseline} within {aim} {are} expected to {outcome}."
    slight = f" That is under {SLIGHT:.2%} of the price: keeping your plan loses little." * is_slight(advice)
    return f"{moves} {are} expected to gain {amount} over {baseline}.{slight}"


def likely_late(advice: Advice) -> Deadline | None:
    """The last deadline that is more likely to be missed than met."""
    ahead = (deadline for deadline in advice.deadlines if deadline.chance < 0.5 and not deadline.is_past)
    return max(ahead, key=lambda deadline: deadline.deadline, default=None)


def time_note(advice: Advice, money: Money) -> str:
    """What time is worth, where the job is likely to be late or time would earn more than the moves."""
    sentences, best = [], next(iter(advice.day_worth), None)
    if late := likely_late(advice):
        sentences.append(
            f"{late.name or late.id} is {'still ' * bool(advice.moves)}likely to be late: "
            f"its chance of being on time is {whole_percent(late.chance)}."
        )
    if best and (late or best.most > advice.gain):
        span = _spans(advice)[best.week is not None]
        amount = f"{money(best.most)} {advice.currency}".rstrip()
        sentences.append(f"Saving {span} on {_work(best)} is worth up to {amount}.")
    elif late and advice.shortfall:  # which a planner's choice of moves lacks, as it does that search
        sentences.append("No activity was found whose shortening alone would clearly pay.")
    return " ".join(sentences)


def _spans(advice: Advice) -> tuple[str, str]:
    is_dated = advice.shortfall and advice.shortfall.finish_p50_date
    return ("a day", "a week") if is_dated else ("a period", f"{PARAMS.week} periods")


def _work(worth: DayWorth) -> str:
    if len(worth.activities) > 1:
        return f"package '{worth.name or worth.id}' ({listing(worth.activities, 3)})"
    return f"'{worth.name}' ({worth.id})" if worth.name not in ("", worth.id) else f"'{worth.id}'"


def worth_table(advice: Advice, money: Money) -> Table:
    rows = [
        (
            _work(worth),
            f"{worth.remaining:,}",
            money(worth.day),
            "" if worth.week is None else money(worth.week),
        )
        for worth in advice.day_worth
    ]
    return Table(("Work to shorten", "Duration left", *(f"For {span}" for span in _spans(advice))), rows)


def is_slight(advice: Advice) -> bool:
    """Whether the gain is next to nothing, and the baseline could be kept."""
    return advice.pays and advice.baseline_is_feasible and advice.gain < SLIGHT * (advice.price or 0)


def earnings_money(advice: Advice, money: Money) -> Money:
    """With cents, where whole units would not tell the moves apart."""
    return Money(max(money.decimals, 2)) if all(abs(move.gain) < 10 for move in advice.moves) else money


def facts(advice: Advice, money: Money) -> list[Fact]:
    known = []
    if advice.moves:
        spread = (
            f"{money.signed(advice.gain_p10)} to {money.signed(advice.gain_p90)} in eight scenarios of ten"
        )
        spread += beyond_range(advice.gain, advice.gain_p10, advice.gain_p90, money)
        known.append(Fact("Expected gain", money.signed(advice.gain), spread))
        why = INSURANCE if advice.gain > 0 and advice.chance_worse > 0.5 else ""
        known.append(Fact("Chance of ending up worse", whole_percent(advice.chance_worse), why))
        known.append(
            Fact("Gain on paper", money.signed(advice.npv - advice.baseline_npv), "if nothing overruns")
        )
    known.append(Fact("Expected NPV", money(advice.after.npv), f"{money(advice.npv)} on paper"))
    was = f"was {money(advice.baseline_peak_funding)}" if advice.moves else ""
    known.append(Fact("Peak funding", money(advice.peak_funding), f"on paper; {was}".removesuffix("; ")))
    if (old := advice.before.funding) and (new := advice.after.funding):
        note = f"above {money(new.credit_limit)}, with overruns"
        note += f"; was {whole_percent(old.chance_over_limit)}" if advice.moves else ""
        known.append(Fact("Chance of needing more credit", whole_percent(new.chance_over_limit), note))
    return known


def shortfall_note(advice: Advice, money: Money) -> str:
    """Why the expected NPV is not the NPV on paper."""
    if (found := advice.shortfall) is None or not money.shows(lost := advice.npv - advice.after.npv):
        return ""
    causes = {
        "damages and lost bonuses": found.damages,
        "overhead": found.overhead,
        "delay costs": found.delay_costs,
        "interest": found.interest,
    }
    ranked = sorted(causes.items(), key=lambda cause: -abs(cause[1]))
    sign = 1 if lost > 0 else -1
    parts = [f"{money(sign * amount)} in {cause}" for cause, amount in ranked if money.shows(amount)]
    median = moment(found.finish_p50, found.finish_p50_date)
    late = moment(found.finish_p90, found.finish_p90_date)
    return (
        f"The expected NPV is {money(abs(lost))} {'below' if lost > 0 else 'above'} that on paper, "
        f"as durations differ from the plan{': ' * bool(parts)}{', '.join(parts)}. "
        f"Half of the scenarios finish by {median}, and nine in ten by {late}."
    )


def optimum_note(advice: Advice, money: Money) -> str:
    """What the best schedule on paper would add, and what is left of it under overruns."""
    if (best := advice.optimum) is None:
        return ""
    ours = "the advised plan" if advice.moves else BASELINES[advice.baseline]
    name = "the proven optimum" if best.proven else "the best schedule that was found"
    modes = f" and {count(best.changed_modes, 'mode')}" * bool(best.changed_modes)
    if not money.shows(best.adds):
        none = "no schedule within the horizon is" if best.proven else "no schedule was found that is"
        return f"On paper, {none} worth more than {ours}."
    outcome = f"{'gain' if best.expected_gain >= 0 else 'lose'} {money(abs(best.expected_gain))}"
    return (
        f"On paper, {name} is worth {money(best.adds)} more than {ours}. It changes "
        f"{count(best.changed, 'start')}{modes}, and with overruns it is expected to {outcome} "
        f"against {BASELINES[advice.baseline]}."
    )


def moves_note(advice: Advice, money: Money) -> str:
    """How few moves give most of the gain, which cannot be left out, and which are due soon."""
    total, sentences = len(advice.moves), []
    if advice.pays and total > 1:
        first = (
            "The first move gives" if advice.key_moves == 1 else f"The first {advice.key_moves:,} moves give"
        )
        lead = first if advice.key_moves < total else "It takes every move to reach"
        sentences.append(f"{lead} 80% of the gain.")
    if total > 1 and (needed := _numbers(move.needed for move in advice.moves)):
        sentences.append(f"Needed to keep a constraint: {needed}.")
    if carried := sum(len(move.carried) for move in advice.moves):
        sentences.append(f"{count(carried, 'more activity is', 'more activities are')} only carried along.")
    span = "the next four weeks" if any(m.start_date for m in advice.moves) else "the next 20 periods"
    if soon := _numbers(move.soon for move in advice.moves):
        sentences.append(f"Due in {span}: {soon}.")
    elif total:
        sentences.append(f"No move falls in {span}.")
    if advice.left_out and money.shows(advice.left_out):
        sentences.append(f"Smaller moves would add about {money(advice.left_out)}: --all-moves lists them.")
    return " ".join(sentences)


def _numbers(is_chosen: Iterable[bool]) -> str:
    numbers = [f"{number}" for number, chosen in enumerate(is_chosen, 1) if chosen]
    more = f" and {len(numbers) - MOST_MOVES:,} more" if len(numbers) > MOST_MOVES else ""
    return f"no. {', '.join(numbers[:MOST_MOVES])}{more}" if numbers else ""


def basis(advice: Advice) -> str:
    return f"Judged on {count(advice.after.scenarios, 'new scenario')} of {advice.after.disturbance}."


def deadline_table(advice: Advice) -> Table:
    header = [
        "Milestone",
        "Deadline",
        "Planned",
        *(["On time before", "After"] if advice.moves else ["On time"]),
    ]
    rows = [
        [
            *(d.name or d.id, moment(d.deadline, d.deadline_date), _planned(d)),
            *map(whole_percent, [d.old_chance, d.chance] if advice.moves else [d.chance]),
        ]
        for d in advice.deadlines
    ]
    return Table(header, rows, words=3)


def _planned(deadline: Deadline) -> str:
    new = moment(deadline.planned, deadline.planned_date)
    old = moment(deadline.old_planned, deadline.old_planned_date)
    return new if new == old else f"{new}, was {old}"


def before_and_after(move: Move) -> tuple[str, str]:
    if move.kind == "mode":
        return move.old_mode or "own mode", move.mode or "own mode"
    return moment(move.old_start, move.old_start_date), moment(move.start, move.start_date)


def move_table(advice: Advice, money: Money) -> Table:
    """One row for each move, without its reason."""
    earned = earnings_money(advice, money)
    rows = [
        (
            f"{number}",
            labelled(move.id, move.name),
            *before_and_after(move),
            earned.margin(move.gain),
            f"{move.float_left:,}",
            f"{len(move.carried):,}" if move.carried else "",
        )
        for number, move in enumerate(advice.moves, 1)
    ]
    return Table(("No.", "Activity", "From", "To", "Earns", "Float left", "Carries"), rows, words=4)


def advice_text(advice: Advice, money: Money) -> str:
    first = [warning for warning in advice.warnings if is_made_up(warning)]
    others = [warning for warning in advice.warnings if warning not in first]
    lead = [f"{advice.project or 'Project'}: {headline(advice, money)}", *wrapped(time_note(advice, money))]
    questions = [
        line for q in advice.questions for line in wrapped(f"- {money.signed(q.gain)}: {q.text}", indent="  ")
    ]
    blocks = [
        _warning_lines(first),
        [*lead, *_warning_lines(others)],
        aligned(facts(advice, money), right={1}),
        _move_lines(advice, money),
        wrapped(moves_note(advice, money)),
        [WORTH, *laid_out(worth_table(advice, money))] if advice.day_worth else [],
        shortened(laid_out(deadline_table(advice))),
        wrapped(shortfall_note(advice, money)),
        ["Questions worth asking, with the further gain:", *questions] if questions else [],
        wrapped(f"{optimum_note(advice, money)} {basis(advice)}".lstrip()),
    ]
    return "\n\n".join("\n".join(map(printable, block)) for block in blocks if block)


def _warning_lines(warnings: list[str]) -> list[str]:
    return [line for warning in warnings for line in wrapped(f"Warning: {warning}")]


def _move_lines(advice: Advice, money: Money) -> list[str]:
    if not advice.moves:
        return []
    table = move_table(advice, money)
    rows = [(number, _cut(name), *rest) for number, name, *rest in table.rows[:MOST_MOVES]]
    heading, *entries = laid_out(table._replace(rows=rows))
    lines, indent = [heading], " " * len("No.  ")
    for line, move in zip(entries, advice.moves, strict=False):
        lines += [line, *(indent + part for part in wrapped(move.reason))]
    if rest := advice.moves[MOST_MOVES:]:
        gain = money(sum(move.gain for move in rest))
        lines.append(
            f"... and {count(len(rest), 'smaller move')}, earning {gain}. -o FILE.xlsx lists them all."
        )
    return lines


def _cut(name: str, most: int = 44) -> str:
    """Names that begin alike differ at their ends."""
    return name if len(name) <= most else f"{name[: most - 15]}...{name[-12:]}"
