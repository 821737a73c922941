"""Provers that pass nogoods to each other prove what CP-SAT does."""

import pytest

import milepay
from milepay.hybrid.clause_learning import Proof, Twins
from milepay.instances.compiled.problem import compile_project
from milepay.models.bounds.opening import open_domains
from milepay.models.lcg import prover
from milepay.runtime.budget import Budget
from milepay.runtime.run import Run


@pytest.mark.parametrize("seed", range(4))
def test_twins_prove_the_confirmed_optimum(seed, monkeypatch):
    project, received, receive = milepay.generate(15, tightness=0.8, margin=1, seed=seed), [], prover.receive

    def counting(store, nogoods, batches):
        received.extend(len(batch.sizes) for batch in batches)
        receive(store, nogoods, batches)

    monkeypatch.setattr(prover, "receive", counting)
    run = Run(compile_project(project), Budget(60, counts_work=True))
    run.offer(run.problem.early_starts)
    twins = Twins(domains := open_domains(run))
    proofs = [Proof(domains, twins), Proof(domains, twins, follows_best=True)]
    while all(proof.step() for proof in proofs):
        pass
    assert run.proven and sum(received)
    alone = milepay.solve(project, options={"confirm": True}, work_limit=60, workers=1)
    assert alone.confirmed and run.npv == pytest.approx(alone.npv, abs=1e-6 * project.price)
