"""A bid price in words: the same in the terminal and on the page."""

from milepay.advice.price import Price
from milepay.advice.pricing.search import PARAMS
from milepay.instances.phrases import printable
from milepay.reports.text import split as split_words
from milepay.reports.text import wording
from milepay.reports.text.summary import aligned, laid_out, shortened, wrapped
from milepay.reports.text.wording import Fact, Money, Table

ON_PAPER = "This is on paper, with nothing for overruns. Add --expected to allow for them."
FINANCING = (
    "Financing is what waiting for the money costs at the discount rate. The NPV is the profit after that."
)
OUTLAYS = {"cost": "Cost of the work", "overhead": "Overhead", "penalty": "Penalties", "bonus": "Bonuses"}


def headline(found: Price) -> str:
    price = f"{_exact(found.price)} {found.currency}".rstrip()
    target = Money.of(found.result)(found.target)
    share = f", which is {100 * found.target_share:g}% of it" if found.target_share else ""
    return f"A price of {price} reaches an {'expected ' * bool(found.allowance)}NPV of {target}{share}."


def proof(found: Price) -> str:
    if allowance := found.allowance:
        money = Money.of(found.result)
        return f"On paper, {money(allowance.paper_price)} would do: overruns add {money(allowance.amount)}."
    room = Money.of(found.result).at_most(found.price - found.least_price)
    if found.proven:
        return f"It is proven to be the lowest, to within {room}."
    if found.least_price <= 0:
        return "No lower price was ruled out. More time may find one, or prove that there is none."
    return f"The lowest price is at most {room} below it. More time may narrow that."


def facts(found: Price) -> list[Fact]:
    money, change = Money.of(found.result), found.price - found.given_price
    shown = ["NPV"] * (not found.allowance) + ["Peak funding", "Finish"]
    return [
        Fact(
            "Price",
            _exact(found.price),
            f"{money.signed(change)} on the project's {money(found.given_price)}",
        ),
        *_risk_facts(found, money),
        *([] if found.margin is None else [Fact("Margin on cost", f"{found.margin:z.2%}")]),
        *(fact for fact in wording.facts(found.result) if fact.label in shown),
    ]


def _risk_facts(found: Price, money: Money) -> list[Fact]:
    if not (allowance := found.allowance):
        return []
    return [
        Fact(
            "Allowance for risk",
            money(allowance.amount),
            f"{allowance.amount / found.price:z.2%} of the price",
        ),
        Fact("Expected NPV", money(allowance.expected_npv), f"{money(found.result.npv or 0)} on paper"),
    ]


def parts_of(found: Price) -> dict[str, float]:
    """The parts that add up to the price, and then the price. Financing is all that discounting takes."""
    flows, npv = found.result.cash_flows, found.result.npv or 0
    parts = {name: -sum(flow.amount for flow in flows if flow.kind == kind) for kind, name in OUTLAYS.items()}
    parts = {name: amount for name, amount in parts.items() if amount}
    parts["Financing"] = found.price - sum(parts.values()) - npv
    if allowance := found.allowance:
        parts |= {"Overruns": npv - allowance.expected_npv, "Expected NPV": allowance.expected_npv}
    else:
        parts["NPV"] = npv
    return parts | {"Price": found.price}


def make_up(found: Price) -> Table:
    money, parts = Money.of(found.result), parts_of(found)
    rows = [[name, money(amount), f"{amount / (found.price or 1):z.2%}"] for name, amount in parts.items()]
    return Table(["Made up of", "Amount", "Share"], rows)


def remarks(found: Price) -> list[str]:
    allowance = found.allowance
    npv = allowance.expected_npv if allowance else found.result.npv or 0
    has_spare = npv - found.target > PARAMS.spare_share * found.price
    spare = "The NPV is above the target: at a lower price, this schedule would pass the credit limit."
    is_limited = has_spare and found.price > PARAMS.spare_share * found.given_price
    basis = ON_PAPER
    if allowance:
        basis = (
            f"The chance of reaching the target is {wording.whole_percent(allowance.chance)}, in "
            f"{allowance.scenarios:,} scenarios of {allowance.disturbance}. Costs of the work stay as "
            "budgeted. The funding and the dates are those on paper."
        )
    return [spare] * is_limited + [basis]


def split_lines(found: Price) -> list[str]:
    if not (split := found.split):
        return []
    money = Money.of(found.result)
    table = split_words.table(split, money)
    return [
        *wrapped(split_words.summary(split, money)),
        *(["", *shortened(laid_out(table))] if table.rows else []),
    ]


def price_text(found: Price) -> str:
    result = found.result
    title = f"{found.project}: " * bool(found.project) + headline(found)
    blocks = [
        [*wording.first_lines(result), title, proof(found)],
        aligned(facts(found), right={1}),
        laid_out(make_up(found)),
        split_lines(found),
        wrapped(wording.modes_line(result)),
        shortened(laid_out(wording.milestone_table(result.milestones, Money.of(result)))),
        wrapped(" ".join(remarks(found))),
    ]
    return "\n\n".join("\n".join(map(printable, block)) for block in blocks if block)


def _exact(price: float) -> str:
    """Every digit of a price, as a rounded one may miss the target."""
    return f"{price:,.2f}" if round(price, 2) == price else f"{price:,}"
