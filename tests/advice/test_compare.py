"""Two versions of a plan: slips, chains and changes worked out on paper, and a bridge that adds up."""

import math
import random
from datetime import date
from pathlib import Path

import pytest

import milepay
from milepay import InputError, Project, check, compare, read
from milepay.instances.compiled.problem import compile_project
from milepay.reports.updates.sections import sections
from tests.dated import dated_project
from tests.tiny import tiny_project, with_job_money

MONEY = Path(__file__).parents[1] / "cases/money"


def plan(*activities, **fields):
    """Activities as (id, days, cost, predecessors), from Monday 1 March 2027, and paid at the end."""
    rows = [dict(zip(("id", "duration", "cost", "after", "name"), row, strict=False)) for row in activities]
    stage = {"id": "end", "activities": [rows[-1]["id"]], "payment": 1000}
    return Project.parse(
        {"activities": rows, "calendar": {"start": "2027-03-01"}, "milestones": [stage]} | fields
    )


def steps(found):
    return {step.cause: pytest.approx(step.amount) for step in found.bridge}


def assert_adds_up(found):
    total = found.old.npv + math.fsum(step.amount for step in found.bridge)
    size = sum(abs(version.cost) + abs(version.income) for version in (found.new, found.old))
    assert total == pytest.approx(found.new.npv, rel=0, abs=1e-11 * (1 + size))
    assert sum(driver.days for driver in found.chain) == found.slip
    assert all(sum(driver.days for driver in m.chain) == m.slip for m in found.milestones)


@pytest.mark.parametrize("saved", [False, True])
def test_each_version_keeps_its_own_dates_and_cash(saved):
    new, old = (
        read(MONEY / f"slip-{month}.csv", terms=MONEY / "valuation.toml") for month in ("may", "march")
    )
    found = compare(new, check(old) if saved else old)
    assert (found.old.finish, found.new.finish, found.slip) == (date(2027, 5, 21), date(2027, 7, 16), 56)
    assert [(d.id, d.days, d.cause) for d in found.chain] == [
        ("dig", 56, "took 60 working days, not 20"),
        ("build", 0, ""),
    ]
    # March has 23 working days: of 60 in the one, and 20 of digging and 3 of building in the other.
    march = found.months[0]
    assert (march.cash_out, march.old_cash_out) == pytest.approx((100_000 * 23 / 60, 115_000))
    assert (found.old.npv, found.new.npv) == (check(old).npv, check(new).npv)
    assert_adds_up(found)


def test_the_chain_names_each_cause_and_leaves_out_work_with_float():
    old = plan(
        ("a", 5, 0, []),
        ("side", 2, 0, []),
        ("b", 5, 0, ["a"]),
        ("gate", 0, 0, ["b"]),
        ("c", 5, 0, ["gate", "side"]),
    )
    new = plan(
        ("a", 10, 0, []),
        ("side", 9, 0, []),
        ("extra", 10, 0, ["a"]),
        ("b", 5, 0, ["extra"]),
        ("gate", 0, 0, ["b"]),
        ("c", 5, 0, [{"id": "gate", "lag": 5}, "side"]),
    )
    found = compare(new, old)
    assert [(d.id, d.days, d.cause) for d in found.chain if d.days] == [
        ("a", 7, "takes 10 working days, not 5"),
        ("extra", 14, "is new work"),
        ("c", 7, "has a lag of 5 after gate, not 0"),
    ]
    assert {m.id: m.slip for m in found.milestones} == {"gate": 21, "end": 28}
    assert (found.added, found.removed, found.changed) == (("extra",), (), ("a", "side", "b", "c"))
    back = compare(old, new)
    assert (back.slip, back.removed) == (-28, ("extra",))
    assert_adds_up(back)


def test_the_bridge_gives_each_amount_its_own_cause():
    old = plan(("a", 5, 100, []), ("gone", 5, 30, []), ("b", 5, 200, ["a"]))
    new = plan(("a", 5, 160, []), ("more", 5, 45, []), ("b", 10, 200, ["a"]), terms={"overhead": 2})
    new = new.replace(variations=[{"id": "VO1", "amount": 70}])
    assert steps(compare(new, old)) == {
        "Variation VO1": 70,
        "Cost of added work": -45,
        "Cost of removed work": 30,
        "Higher costs": -60,
        "More overhead": -30,
    }


def test_a_later_payment_and_another_rate_are_causes_of_their_own():
    def at(rate, days):
        return plan(("a", days, 0, []), discount={"rate": rate, "per": "year"})

    assert steps(compare(at(0.1, 10), at(0.05, 5))) == {
        "Another discount rate": 1000 * (1.1 ** (-4 / 365) - 1.05 ** (-4 / 365)),
        "Later receipts": 1000 * (1.1 ** (-11 / 365) - 1.1 ** (-4 / 365)),
    }


@pytest.mark.parametrize("seed", range(40))
def test_the_bridge_and_the_chains_add_up_between_any_two_versions(seed):
    def version(number):
        progress = random.Random(number).random() < 0.6
        if seed % 2:
            return dated_project(number, size=3 + number % 3, signed=True, progress=progress)
        return with_job_money(tiny_project(number, terms=True, progress=progress), number)

    new = version(seed)
    old = next(
        old for n in range(100 + seed, 200) if bool((old := version(n)).calendar) == bool(new.calendar)
    )
    assert_adds_up(compare(new, old))
    assert_adds_up(compare(new, check(old, early(old))))
    same = compare(new, new)
    assert (same.slip, same.bridge, same.changed, same.added, same.removed) == (0, (), (), (), ())


def early(project):
    problem = compile_project(project)
    return problem.named(problem.early_starts)


def test_rows_that_are_numbered_afresh_are_matched_by_name():
    old = plan(("1", 5, 0, [], "Dig"), ("2", 5, 0, ["1"], "Pour"))
    new = plan(("1", 5, 0, [], "Dig"), ("2", 5, 0, ["1"], "Drain"), ("3", 5, 0, ["2"], "Pour"))
    found = compare(new, old)
    assert (found.added, found.removed, found.activities[2].old_id, found.activities[2].slip) == (
        ("2",),
        (),
        "2",
        7,
    )
    renamed = compare(plan(("1", 5, 0, [], "Dig"), ("2", 5, 0, ["1"], "Cast")), old)
    assert (renamed.added, renamed.activities[1].changes) == ((), ("was named 'Pour'",))


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (plan(("z", 1, 0, [])), "shares no activity id"),
        (plan(("a", 1, 0, []), calendar=None), "only one of the two versions has a calendar"),
        (plan(("a", 1, 0, []), currency="EUR"), "in GBP and the old one in EUR"),
        (milepay.Result(status="infeasible"), "has no schedule"),
    ],
)
def test_versions_that_cannot_be_compared_are_refused(other, message):
    with pytest.raises(InputError, match=message):
        compare(plan(("a", 1, 0, []), currency="GBP"), other)


def test_an_earlier_version_is_read_without_what_has_happened_since(tmp_path):
    terms = tmp_path / "terms.toml"
    since = (
        '[ledger]\nreceived = 40000\n[[variations]]\nid = "VO1"\namount = 5000\n'
        '[[activities]]\nid = "fence"\ncost = 10\n[[activities]]\nid = "dig"\nactual_cost = 150000\n'
    )
    terms.write_text(f"status_date = 2027-05-24\n{(MONEY / 'valuation.toml').read_text()}\n{since}")
    old = read(MONEY / "slip-march.csv", terms=terms, earlier=True)
    assert check(old).npv == check(read(MONEY / "slip-march.csv", terms=MONEY / "valuation.toml")).npv
    assert any("status_date, ledger, variations, actual_cost, 'fence'" in note for note in old.notes)


def table(found, key):
    return next(section.table.rows for section in sections(found) if section.key == key)


def test_an_unchanged_plan_keeps_the_ledger_and_the_variations(tmp_path):
    terms = tmp_path / "terms.toml"
    since = '[ledger]\nreceived = 40000\n[[variations]]\nid = "VO1"\namount = 5000\n'
    terms.write_text(f"{(MONEY / 'valuation.toml').read_text().replace('status_date', '#')}\n{since}")
    new, old = (read(MONEY / "slip-may.csv", terms=terms, earlier=earlier) for earlier in (False, True))
    found = compare(new, old)
    assert old.ledger is None and (found.bridge, found.variations) == ((), ())
    assert not any("without:" in notice for notice in found.notices)


def test_a_rewritten_actual_is_flagged_after_what_has_moved_in_the_forecast():
    def update(status, start, remaining):
        work = {"id": "a", "duration": 60, "cost": 100, "actual_start": start, "remaining": remaining}
        return plan(("a", 1, 0, [])).replace(activities=[work], status_date=status)

    found = compare(update("2027-05-10", "2027-03-15", 10), update("2027-05-03", "2027-03-01", 10))
    rewritten = "has its actual start rewritten from 1 Mar 2027 to 15 Mar 2027"
    assert [d.cause for d in found.chain] == [f"is now forecast to finish 7 days later; {rewritten}"]
    assert found.rewritten == ("a",) and rewritten in found.activities[0].changes


def test_a_milestone_is_not_its_own_cause():
    old = plan(("a", 5, 0, []), ("gate", 0, 0, ["a"]))
    new = plan(("a", 5, 0, []), ("gate", 0, 0, [{"id": "a", "lag": 5}]))
    [row] = (row for row in table(compare(new, old), "milestones") if row[0] == "gate")
    assert "Has a lag of 5 after a, not 0" in row


def test_shares_that_merely_shift_are_counted_and_not_listed(tmp_path):
    def version(days, amount=900):
        (tmp_path / "p.csv").write_text(
            f"ID,Name,Duration\na,Dig,5\nb,Pour,7\nc,Roof,{days}\nw,Rain days,2\n"
        )
        (tmp_path / "v.csv").write_text(f"Description,WBS,Amount\nWorks,all,{amount}\n")
        (tmp_path / "t.toml").write_text("[[costs]]\namount = 600\n")
        return read(tmp_path / "p.csv", terms=tmp_path / "t.toml", values=tmp_path / "v.csv")

    found = compare(version(9), version(5))
    assert (found.changed, found.reshared) == (("c",), ("a", "b"))
    assert (version(5).activities[3].cost, version(5).activities[3].value) == (0, 0)
    assert "a" in compare(version(5, 1000), version(5)).changed
