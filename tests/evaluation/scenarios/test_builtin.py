"""The options of the built-in scenarios, the example in their docs, and the real config."""

import re
from dataclasses import replace

import numpy as np
import pytest
import yaml

from genemech import InputError
from genemech.cli.reproduce import PACKAGE
from genemech.cohort.folder import write_cohort
from genemech.evaluation.scenarios.exomes import exomes
from genemech.evaluation.scenarios.planted import planted
from genemech.evaluation.scenarios.published_counts import published_counts
from genemech.sim.read_counts import simulate_read_counts
from support.exomes import small_exomes
from support.methods import run
from support.scenarios import SUPPLIED, same
from support.workflow import plan_of, shipped


def saved(path, *rows):
    path.write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))
    return path


def test_the_docs_example_tells_what_a_cohort_could_have_found(tmp_path, monkeypatch):
    page = (PACKAGE / "docs/scenarios.md").read_text()
    config = yaml.safe_load(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1])
    people, _ = small_exomes(genes=100, cases=300, controls=3_700, causal_genes=0)
    reads = simulate_read_counts(people.genes, people.samples["sample"], np.random.default_rng(0))
    write_cohort(replace(people, expression=reads), tmp_path / "my_cohort")
    monkeypatch.chdir(tmp_path)
    plan = plan_of(**config)
    assert ({row.study for row in plan.rows}, plan.skipped) == ({"power"}, {})

    true_calls = []
    for batch in plan.batches.values():
        options = batch.recipe.options
        cohort, causal = planted.run(seed=1, folder=tmp_path / "my_cohort", **options)
        assert cohort.is_case.sum() == 300
        table = run("outlier_burden" if "knock_down" in options else "masks", cohort)
        true_calls.append(table.loc[causal, "called"].sum())
    none, weak, strong, knocked_down = true_calls
    assert none == 0 <= weak < 5 < min(strong, knocked_down)


def test_people_need_no_status_and_can_be_chosen_and_split_by_a_column(tmp_path):
    sites = zip("abcdef", "xxyyzz", strict=True)
    files = {
        "samples": saved(tmp_path / "people.tsv", ["id", "site"], *sites),
        "expression": saved(tmp_path / "levels.tsv", ["gene", *"abcdef"], ["A", *range(6)]),
    }
    split = {"keep": {"site": ["x", "z"]}, "follow": "site", "follow_values": ["z"]}
    cohort, causal = planted.run(**files, **split)
    assert cohort.samples.set_index("sample")["status"].to_dict() == {
        "a": 0,
        "b": 0,
        "e": 1,
        "f": 1,
    }
    assert causal == []
    assert planted.run(expression=files["expression"])[0].is_case.sum() == 3


def test_exomes_take_real_genes_a_gene_set_and_another_network(tmp_path):
    header = ["gene", "obs_lof", "obs_mis", "obs_syn", "oe_lof_upper"]
    options = {
        "gnomad": saved(tmp_path / "g.tsv", header, *([gene, 5, 99, 50, 1] for gene in "ABCDEF")),
        "gene_sets": saved(tmp_path / "sets.tsv", ["gene"], "B", "E", "Z"),
        "reference": SUPPLIED["reference"](),
        "cases": 500,
        "causal_genes": 2,
    }
    bare, causal = exomes.run(**options)
    edges = saved(tmp_path / "edges.tsv", ["gene_a", "gene_b"], "AB", "AZ")
    linked, _ = exomes.run(**options, network=edges)
    assert (causal, bare.network, len(bare.samples)) == (["B", "E"], None, 1_500)
    assert linked.network.to_numpy().tolist() == [["A", "B"]]
    assert same(bare, linked.without("network"))


def test_swapped_counts_have_the_same_alleles_and_no_expected_gene():
    study, reported = published_counts.run(seed=1)
    swapped, none = published_counts.run(seed=1, swapped=True)
    assert (len(reported), none) == (10, [])
    assert same(swapped, study.with_status(~study.is_case))


def test_counts_need_a_list_to_be_judged_by(tmp_path):
    with pytest.raises(InputError, match="needs reported"):
        published_counts.run(counts=tmp_path / "counts.tsv")


def test_the_real_config_skips_what_has_no_data_and_the_docs_name_every_file(tmp_path):
    plan = plan_of(**shipped("real") | {"data": str(tmp_path), "reference": "stand-in"})
    assert {"exomes", "recessive", "relatives"} <= {row.study for row in plan.rows}
    assert plan.skipped["schema"] == [tmp_path / "counts/schema.tsv.gz"]
    page = (PACKAGE / "docs/scenarios.md").read_text()
    assert [p for paths in plan.skipped.values() for p in paths if f"{p.name}`" not in page] == []


def test_the_real_config_finds_all_its_data(public_data):
    assert plan_of(**shipped("real") | {"data": str(public_data)}).skipped == {}
