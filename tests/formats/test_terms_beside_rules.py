"""Whatever a terms file gives beside ``--contract`` holds, or is refused by name.

Under ``thirds`` the network's activities cost 20, 40 and 40, and its stages pay 60, 60 and 120.
"""

import pytest

from tests.formats.samples import SM, read, refusal, saved

SHEET = "ID,Duration,Cost,Predecessors\nA,2,100,\nB,2,300,A\n"
UNCOSTED = "ID,Duration\nA,2\nB,2\n"
ONE_STAGE = '[[milestones]]\nid = "All"\npayment = 500\n'


def network(folder, terms, contract="thirds"):
    return read(folder, "a.sm", SM, contract=contract, terms=saved(folder, "terms.toml", terms))


def cost_plus(folder, terms, sheet=SHEET, **flags):
    return read(
        folder, "a.csv", sheet, contract="cost-plus", terms=saved(folder, "terms.toml", terms), **flags
    )


def payments(project):
    return [milestone.payment for milestone in project.milestones]


@pytest.mark.parametrize("contract", ["thirds", "by-index", "quarters"])
def test_a_rate_changes_nothing_else_of_a_benchmark_contract(tmp_path, contract):
    plain = read(tmp_path, "a.sm", SM, contract=contract)
    expected = plain.replace(discount=plain.discount.replace(rate=0.05))
    assert network(tmp_path, "[discount]\nrate = 0.05", contract) == expected


def test_milestones_and_a_price_take_the_place_of_a_benchmark_rules(tmp_path):
    project = network(tmp_path, ONE_STAGE)
    assert (payments(project), [a.cost for a in project.activities]) == ([500], [20, 40, 40])
    assert payments(network(tmp_path, "price = 480")) == [120, 120, 240]


def test_costs_and_modes_change_a_benchmark_rules_costs(tmp_path):
    terms = '[[activities]]\nid = "2"\ncost = 0\n'
    terms += '[[activities]]\nid = "3"\nmodes = [{id = "fast", duration = 1, extra_cost = "50%"}]\n'
    terms += '[[costs]]\nactivities = ["4"]\nshare = 0.25\ncost_delay = 3\n'
    free, hurried, split = network(tmp_path, terms).activities
    assert (free.cost, hurried.cost, hurried.modes[0].cost) == (0, 40, 60)
    assert (split.cost, [(e.amount, e.cost_delay) for e in split.expenses]) == (30, [(10, 3)])


def test_cost_plus_makes_up_only_what_the_terms_leave_open(tmp_path):
    assert payments(cost_plus(tmp_path, ONE_STAGE, stages=1)) == [500]
    assert payments(cost_plus(tmp_path, "price = 600", stages=2)) == [150, 450]
    assert cost_plus(tmp_path, "[discount]\nrate = 0").discount.rate == 0
    assert cost_plus(tmp_path, '[discount]\ncompounding = "continuous"').discount.compounding == "continuous"
    project = cost_plus(tmp_path, '[[activities]]\nid = "A"\ncost = 0', UNCOSTED)
    assert [activity.cost for activity in project.activities] == [0, 800]


@pytest.mark.parametrize(
    ("terms", "flags", "words"),
    [
        ("[discount]\nrate = 0.05", {"contract": "makespan"}, "terms.toml: gives discount"),
        ("[terms]\noverhead = 5", {"contract": "makespan"}, "gives terms"),
        ('[[activities]]\nid = "A"\nmodes = [{id = "x", cost = 9}]', {"contract": "makespan"}, "gives cost"),
        ("[discount]\nrate = 0.05", {"rate": 0.1}, "--rate would have no effect"),
        ('[discount]\nper = "year"', {}, "Give the rate too"),
        (ONE_STAGE, {"stages": 3}, "--stages"),
        (ONE_STAGE, {"penalty": 0.1}, "--penalty"),
        ("price = 600", {"margin": 0.1}, "--margin"),
        ("[[costs]]\nshare = 0.5\ncost_delay = 3", {}, "costs no. 1 cannot rest on"),
        ('[[activities]]\nid = "A"\nmodes = [{id = "x", extra_cost = 9}]', {}, "extra_cost of 'A'"),
    ],
)
def test_what_cannot_hold_is_refused_by_name(tmp_path, terms, flags, words):
    how = {"contract": "cost-plus", "terms": saved(tmp_path, "terms.toml", terms)} | flags
    assert words in refusal(tmp_path, "a.csv", UNCOSTED, **how)


def test_a_makespan_keeps_the_capacities_of_the_terms(tmp_path):
    assert network(tmp_path, '[[resources]]\nid = "R1"\ncapacity = 9', "makespan").resources[0].capacity == 9
