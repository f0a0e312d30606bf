import pytest

from genemech.evaluation.claims import CLAIMS, FURTHER_CLAIMS, NOT_RUN
from genemech.evaluation.estimates import Verdict
from genemech.evaluation.pages.claims import claims_page
from support.metrics import runs, table


def ahead(power, **noise):
    return [runs("main", "paper", power, **noise), runs("main", "cast", 0.4, **noise)]


def ahead_of_a_rival(power, **noise):
    model = runs("main", "paper", power, bin_genes="1000", **noise)
    return [model, runs("main", "cast", 0.4), runs("main", "joint_fisher", 0.6, **noise)]


def with_few_people(power, **noise):
    return [runs("main", "paper", 0.5, cases=400), runs("main", "paper", power, cases=50, **noise)]


def with_many_genes(power, **noise):
    return [runs("main", "paper", 0.5), runs("main", "paper", power, causal_genes=50, **noise)]


def baseline_at_80(power, **noise):
    rest = [runs("main", "paper", 0.5, expression_share=0.8), *ahead(0.5)]
    return [*rest, runs("main", "cast", power, expression_share=0.8, **noise)]


def without(name):
    return lambda power, **noise: [
        runs("ablation", "paper", 0.8),
        runs("ablation", "paper", power, without=name, **noise),
        runs("ablation", "cast", 0.4),
    ]


def with_real_lengths(power, **noise):
    small = [runs("lengths", name, 0.0, cases=50) for name in ("paper", "cast")]
    return [*small, runs("lengths", "paper", power, **noise), runs("lengths", "cast", 0.2)]


def with_another_d(power, **noise):
    return [
        runs("expected_genes", "paper", 0.5, expected_genes=20),
        runs("expected_genes", "paper", power, expected_genes=100, **noise),
        runs("expected_genes", "paper", 0.0, expected_genes=1000),
    ]


def claim(words):
    (found,) = [one for one in CLAIMS + FURTHER_CLAIMS if words in one.statement]
    return found


def verdict(words, parts):
    return claim(words).judge(table(*parts), "paper").verdict


@pytest.mark.parametrize(
    ("words", "world", "true", "false"),
    [
        ("highest sensitivity", ahead, 0.5, 0.3),
        ("highest N-Precision", ahead, 0.5, 0.3),
        ("few people", with_few_people, 0.4, 0.6),
        ("many causal genes", with_many_genes, 0.4, 0.6),
        ("λ = 0.8", baseline_at_80, 0.3, 0.5),
        ("without the network", without("network"), 0.78, 0.6),
        ("without harmfulness", without("harmfulness"), 0.78, 0.6),
        ("without expression is clear", without("expression"), 0.6, 0.78),
        ("even without expression", without("expression"), 0.5, 0.3),
        ("lengths differ", with_real_lengths, 0.6, 0.4),
        ("d does not matter", with_another_d, 0.49, 0.4),
        ("higher sensitivity than rivals", ahead_of_a_rival, 0.7, 0.5),
    ],
)
def test_each_claim_can_hold_fail_or_drown_in_noise(words, world, true, false):
    assert verdict(words, world(true)) is Verdict.HOLDS
    assert verdict(words, world(false)) is Verdict.FAILS
    assert verdict(words, world(true, noise=0.5)) is Verdict.INCONCLUSIVE


@pytest.mark.parametrize(
    ("calls", "false_calls", "expected"),
    [(5, 0, Verdict.HOLDS), (5, [1] + [0] * 9, Verdict.FAILS), (0, 0, Verdict.INCONCLUSIVE)],
)
def test_one_false_call_refutes_a_precision_of_one(calls, false_calls, expected):
    rows = runs("main", "paper", 0.5, calls=calls, false_calls=false_calls)
    assert verdict("precision is 1", [rows]) is expected


def test_a_lead_on_average_does_not_excuse_a_lost_cell():
    lost = [runs("main", "paper", 0.1, cases=50), runs("main", "cast", 0.2, cases=50)]
    found = claim("highest sensitivity").judge(table(*ahead(0.9), *lost), "paper")
    assert found.verdict is Verdict.FAILS
    assert "`cast` by 0.10 at P = 20, λ = 0.5, n = 50" in found.evidence


def test_the_papers_claim_is_about_the_papers_baselines():
    assert verdict("highest sensitivity", ahead_of_a_rival(0.5)) is Verdict.HOLDS


def test_a_few_replicates_that_agree_decide_nothing():
    assert verdict("highest sensitivity", ahead(0.5, noise=0, replicates=4)) is Verdict.INCONCLUSIVE


def test_what_was_not_run_is_not_judged():
    metrics = table(runs("main", "cast", 0.4))
    assert {one.judge(metrics, "paper") for one in CLAIMS} == {NOT_RUN}


def test_the_page_judges_each_model_apart():
    page = claims_page(table(*ahead(0.3), runs("main", "calibrated", 0.5)))
    assert "| The model has the highest sensitivity | holds | does not hold |" in page
    assert "made up, 1,000 genes" in page


def test_type_one_error_is_pooled_over_the_tested_genes():
    counts = "1000;500;200;100;60;20;10;5;2;2"
    rows = runs("no_disease", "skat", 0, causal_genes=0, calls=0, p_value_counts=counts)
    (line,) = [line for line in claims_page(table(rows)).splitlines() if "`skat`" in line]
    assert [cell.split()[0] for cell in line.split("|")[2:-1]] == [
        "0.00",
        "0.00",
        "0.0600",
        "0.00200",
    ]


def test_the_verdict_on_precision_has_its_caveat_and_is_given_for_each_choice():
    choices = runs("paper_choices", "paper", 0.5, false_calls=1), runs("paper_choices", "cap", 0.5)
    page = claims_page(table(runs("main", "paper", 0.5), *choices))
    assert "| Its precision is 1 † |" in page
    assert "† The verdict for `paper` rests on our own formulas" in page
    assert "fails in 1 of these 2 settings" in page
    assert "| paper | does not hold | Precision 0.900" in page
    assert "| cap | holds |" in page
