import inspect
import json
from importlib import import_module
from types import SimpleNamespace

import pytest

from genemech.evaluation.workflow.jobs import Jobs
from genemech.methods.framework.sources import PACKAGE, reachable_files
from support.workflow import plan_of, shipped

P10, P20, P0 = (f"P{size}_L0.5_n50-100-200-400_r1-10" for size in (10, 20, 0))


def seeds(plan):
    jobs = Jobs(plan)
    calls = [json.loads(jobs.simulate(SimpleNamespace(batch=batch))) for batch in plan.batches]
    return {name: seed for _, arguments in calls for name, _, seed in arguments["members"]}


def options(plan, method, batch):
    return [json.loads(run)[1] for run in plan.runs(method, batch)]


def test_the_default_main_study_is_the_papers_grid():
    batches = {row.batch for row in plan_of().rows if row.study == "main"}
    cohorts = [member for batch in batches for member in batch.members()]
    assert sorted(
        (one.design.causal_genes, one.design.expression_share, one.design.cases, one.replicate)
        for one in cohorts
    ) == sorted(
        (size, share, cases, replicate)
        for size, share in [(10, 0.5), (20, 0.5), (50, 0.5), (20, 0.8)]
        for cases in (50, 100, 200, 400)
        for replicate in range(1, 11)
    )


def test_only_the_published_model_is_told_the_number_of_causal_genes():
    plan = plan_of()
    assert options(plan, "paper", P10) == [{"expected_genes": 10}] * 5
    assert options(plan, "calibrated", P10) == [{}] * 5
    assert options(plan, "cast", P10) == options(plan, "paper", P0) == [{}]


def test_studies_share_their_cohorts_and_runs():
    plan = plan_of()
    assert len(plan.batches) == 6
    assert sorted(run["expected_genes"] for run in options(plan, "paper", P20)) == [
        5,
        10,
        20,
        50,
        100,
    ]


def test_a_method_can_keep_to_some_studies():
    methods = ["cast", {"method": "de", "studies": ["no_disease"]}]
    assert plan_of(methods=methods).batches_for("de") == [P0]
    assert list(plan_of(methods=methods, studies={"no_disease": None}).methods) == ["cast"]


def test_each_cohort_has_its_own_seed_which_the_rest_of_the_config_leaves_alone():
    default = seeds(plan_of())
    assert len(set(default.values())) == len(default) == 240
    other = plan_of(cases=[400, 50], replicates=3, methods=["random"], studies={"lengths": None})
    assert seeds(other).items() < default.items()
    assert not set(seeds(plan_of(seed=1)).values()) & set(default.values())


def test_a_design_is_the_same_however_it_is_written():
    spelled_out = {"causal_genes": 10, "lengths": "equal", "variant_density": 1}
    assert seeds(plan_of(studies={"ablation": {"designs": [spelled_out]}})) == seeds(plan_of())


def test_the_extended_config_reuses_the_default_cohorts():
    assert plan_of().batches.items() < plan_of(**shipped("extended")).batches.items()


def test_a_methods_job_is_given_neither_the_truth_nor_the_cohorts_seeds():
    plan = plan_of()
    call = Jobs(plan).score(SimpleNamespace(method="calibrated", batch=P10))
    assert "truth" not in call
    assert not set(json.loads(call)[1]["seeds"].values()) & set(seeds(plan).values())


@pytest.mark.parametrize("rule", ["download", "reference", "breast_cancer", "draw_breast_cancer"])
def test_jobs_on_real_data_call_their_functions_as_declared(rule):
    jobs = Jobs(plan_of(reference="download", breast_cancer="download"))
    target, arguments = json.loads(getattr(jobs, rule)(SimpleNamespace(dataset="reference")))
    module, name = target.split(":")
    function = getattr(import_module(f"genemech.{module}"), name)
    assert inspect.signature(function).bind(**arguments).arguments == arguments


def test_an_edit_to_a_method_touches_no_other_job():
    plan = plan_of()
    own = {method.sources[0] for method in plan.methods.values()}
    for job in ("preparing", "simulating", "scoring"):
        assert not own & set(
            reachable_files(PACKAGE / "evaluation" / "workflow" / f"{job}.py", PACKAGE)
        )
