import pytest

from genemech import InputError
from genemech.cli.reproduce import PACKAGE
from genemech.inference.settings import Settings
from support.workflow import plan_of, shipped

P10, P20, P0 = (f"P{size}_L0.5_n50-100-200-400_r1-10" for size in (10, 20, 0))


def seeds(plan):
    paper = [name for name, batch in plan.batches.items() if batch.recipe.scenario == "paper"]
    return {name: seed for batch in paper for name, seed in plan.cohort_seeds(batch).items()}


def options(plan, method, batch):
    return [run.options for run in plan.runs(method, batch)]


def test_the_default_main_study_is_the_papers_grid():
    batches = {row.batch.name: row.batch for row in plan_of().rows if row.study == "main"}
    assert sorted(
        (*batch.recipe.options.values(), one.cases, one.replicate)
        for batch in batches.values()
        for one in batch.members()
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
    assert sum(name.startswith("P") for name in plan.batches) == 6
    guesses = [Settings(**run).expected_genes for run in options(plan, "paper", P20)]
    assert sorted(guesses) == [5, 10, 20, 50, 100]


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


def test_cohorts_have_the_seeds_of_the_first_release():
    found = seeds(plan_of())
    assert found["P10_L0.5_lengths-real_n50_r1"] == 8317332430523455176


def test_a_design_is_the_same_however_it_is_written():
    spelled_out = {"causal_genes": 10, "lengths": "equal", "variant_density": 1}
    assert seeds(plan_of(studies={"ablation": {"designs": [spelled_out]}})) == seeds(plan_of())


def test_the_extended_config_reuses_the_default_cohorts():
    assert plan_of().batches.items() < plan_of(**shipped("extended")).batches.items()


def test_a_method_is_not_given_a_cohorts_seed():
    plan = plan_of()
    assert not set(plan.method_seeds(P10).values()) & set(seeds(plan).values())


READER = """
from pathlib import Path
from genemech import scenario

@scenario(label="Reader", citation="none")
def reader(*, seed, table: Path, network: Path | None = None, risk: float = 4): ...
"""


@pytest.fixture
def with_reader(tmp_path):
    (tmp_path / "reader.py").write_text(READER)
    (tmp_path / "here.tsv").touch()

    def plan(*designs, **keys):
        study = {"scenario": "reader", "designs": list(designs), "replicates": 2} | keys
        return plan_of(data=str(tmp_path), extra_scenarios=[str(tmp_path)], studies={"mine": study})

    return plan


def own_batches(plan):
    return [batch for batch in plan.batches.values() if batch.recipe.scenario == "reader"]


def test_a_study_whose_files_are_absent_is_skipped_by_name(with_reader, tmp_path):
    plan = with_reader({"table": "here.tsv"}, {"table": "a.tsv", "network": "b.tsv"})
    assert own_batches(plan) == []
    assert plan.notices() == [
        f"study mine is skipped: cannot find {tmp_path / 'b.tsv'}, {tmp_path / 'a.tsv'}"
    ]


def test_a_scenario_gets_its_files_and_only_what_it_takes(with_reader, tmp_path):
    plan = with_reader({"table": "here.tsv", "risk": 2.5})
    (batch,) = own_batches(plan)
    assert plan.scenario_arguments(batch.name) == {"risk": 2.5, "table": tmp_path / "here.tsv"}
    assert [member.cases for member in batch.members()] == [None, None]
    assert plan.data_files(batch.name) == [tmp_path / "here.tsv"]
    assert batch.recipe.takes == ("seed",)
    assert options(plan, "paper", batch.name) == [{}]


def test_labels_networks_defaults_and_quality_control_leave_the_draws_alone(with_reader):
    (plain,) = own_batches(with_reader({"table": "here.tsv"}))
    design = {"table": "here.tsv", "network": "here.tsv", "risk": 4, "label": "Mine"}
    (other,) = own_batches(with_reader(design, quality_control=False))
    assert list(plain.members()) == list(other.members())
    assert (plain.quality_control, other.quality_control) == (True, False)
    assert not plan_of().batches[P10].quality_control


@pytest.mark.parametrize(
    ("design", "keys", "message"),
    [
        ({}, {}, "designs.0: reader needs the option table"),
        ({"table": 3}, {}, "designs.0.table: should be a path"),
        ({"table": "x", "rsk": 2}, {}, "designs.0: reader has no option 'rsk'"),
        ({"table": "x", "seed": 2}, {}, "designs.0: reader has no option 'seed'"),
        ({"table": "x", "risk": "high"}, {}, "designs.0: option risk of reader must be a number"),
        ({"table": "x"}, {"cases": [50]}, "reader takes no cases"),
        ({"table": "x"}, {"scenario": "raeder"}, "scenario: no scenario 'raeder'"),
        ({"table": "x"}, {"methods": ["csat"]}, "methods: there is no method 'csat'"),
    ],
)
def test_a_fault_in_a_study_is_named(with_reader, design, keys, message):
    with pytest.raises(InputError, match=f"^config: studies.mine.*{message}"):
        with_reader(design, **keys)


def test_options_that_go_to_a_dataclass_are_checked_by_its_fields():
    with pytest.raises(InputError, match=r"exomes has no option 'missense_rsk'.*missense_risk"):
        plan_of(studies={"exomes": {"designs": [{"missense_rsk": 2}]}})


def test_the_papers_controls_are_set_only_per_case():
    with pytest.raises(InputError, match="no key 'controls'"):
        plan_of(studies={"main": {"designs": [{"causal_genes": 10, "controls": 50}]}})


def test_undeclared_keywords_and_a_file_that_equals_its_default_reach_the_scenario(
    with_reader, tmp_path
):
    source = READER.replace("table: Path", "table: Path = Path('here.tsv')")
    (tmp_path / "reader.py").write_text(source.replace("= 4)", "= 4, **others)"))
    plan = with_reader({"table": "here.tsv", "depth": 30})
    (batch,) = own_batches(plan)
    assert plan.scenario_arguments(batch.name) == {"depth": 30, "table": tmp_path / "here.tsv"}


def test_a_scenario_that_cannot_be_imported_is_named(with_reader, tmp_path):
    (tmp_path / "reader.py").write_text(READER + "import absent_library")
    with pytest.raises(InputError, match=r"mine\.scenario: .*reader\.py cannot be .*absent_lib"):
        with_reader({"table": "here.tsv"})


def test_a_method_that_cannot_be_imported_is_left_to_fail_in_its_own_jobs(tmp_path, capsys):
    (tmp_path / "broken.py").write_text("def (")
    assert "broken" in plan_of(extra_methods=[str(tmp_path / "broken.py")]).methods
    assert "broken.py cannot be loaded: SyntaxError" in capsys.readouterr().err


def test_the_quick_config_runs_every_scenario_without_data():
    plan = plan_of(**shipped("quick"))
    assert {batch.recipe.scenario for batch in plan.batches.values()} == set(plan.scenarios)


def test_the_reference_is_looked_for_among_the_data(tmp_path):
    with pytest.raises(InputError, match=f"none is left without {tmp_path}/human"):
        plan_of(data=str(tmp_path), reference="human")
    (tmp_path / "human").mkdir()
    assert plan_of(data=str(tmp_path), reference="human").layout.reference_data.name == "human"


def trait_study(*designs, **keys):
    plan = plan_of(studies={"mine": {"scenario": "known_genes", "designs": list(designs)} | keys})
    return plan, list({r.batch.name: r.batch for r in plan.rows if r.study == "mine"}.values())


def test_a_designs_traits_are_one_job_with_a_cohort_each():
    plan, (both, third) = trait_study({"traits": ["a", "b"]}, {"traits": ["c"]}, replicates=1)
    assert [member.trait for member in both.members()] == ["a", "b"]
    assert len(set(plan.cohort_seeds(both.name).values())) == 2
    assert both.recipe == third.recipe
    assert plan.kind("mine") == "known_genes"


@pytest.mark.parametrize(
    ("designs", "keys", "message"),
    [
        ([{"traits": "a"}], {}, "designs.0.traits: should be a valid list"),
        ([{"traits": ["a", "a"]}], {}, "designs.0.traits: entry 2 repeats"),
        ([{"traits": ["a"], "trait": "b"}], {}, "give trait or traits"),
        ([{"traits": ["a", "b"]}, {"traits": ["b"]}], {}, "designs: entry 2 repeats"),
        ([{"layers": {"protein": 3}}], {}, "designs.0.layers: should be a path"),
        ([{}], {"kind": "real"}, "kind: should be one of known_genes"),
    ],
)
def test_a_fault_in_a_study_of_traits_is_named(designs, keys, message):
    with pytest.raises(InputError, match=f"^config: studies.mine.*{message}"):
        trait_study(*designs, **keys)


def test_rewiring_and_keeping_relatives_leave_the_draws_alone():
    def batch(design, **keys):
        study = {"designs": [{"cases": 50} | design], **keys}
        return next(r.batch for r in plan_of(studies={"exomes": study}).rows if r.study == "exomes")

    batches = batch({}), batch({"rewire_network": True}), batch({}, drop_relatives=False)
    assert len({one.name for one in batches}) == 3
    assert len({tuple(one.members()) for one in batches}) == 1


def test_a_methods_job_is_not_given_the_truth():
    rules = (PACKAGE / "workflow/rules/studies.smk").read_text().split("\nrule ")
    (score,) = [rule for rule in rules if rule.startswith("score:")]
    assert "paths.cohorts" in score
    assert "truth" not in score + (PACKAGE / "workflow/scripts/run_method.py").read_text()
