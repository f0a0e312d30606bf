"""`outlier_burden` against plain calculations, and on knock-downs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from genemech import Cohort
from genemech.datasets.people import read_people
from genemech.methods.statistics.outliers import residual_z
from genemech.sim.planting import Planting, plant
from support.exomes import healthy_people
from support.methods import people, run


def robust(rows):
    centred = rows - np.nanmedian(rows, axis=1, keepdims=True)
    spread = stats.median_abs_deviation(rows, axis=1, scale="normal", nan_policy="omit")
    return centred / spread[:, None]


def z_of(levels, covariates=None):
    covariates = np.empty((levels.shape[1], 0)) if covariates is None else covariates
    return residual_z(pd.DataFrame(levels), covariates, np.random.default_rng(0))


def test_the_count_agrees_with_a_plain_one():
    levels = np.random.default_rng(0).standard_t(2, (19, 90)).clip(-20, 20)
    levels[3, :7] = np.nan
    sheet = people(np.arange(90) < 30)
    expression = pd.DataFrame(levels, [f"G{n:02}" for n in range(19)], sheet["sample"])
    expected = []
    for z in robust(levels):
        cases, controls = (part[~np.isnan(part)] for part in (z[:30], z[30:]))
        expected.append(
            max(
                np.interp(side * cases, [3, 5], [0, 1]).sum()
                - 2 * len(cases) * np.interp(side * controls, [3, 5], [0, 1]).mean()
                for side in (-1, 1)
            )
        )
    table = run("outlier_burden", Cohort(sheet, expression=expression))
    np.testing.assert_allclose(table["score"], expected, atol=1e-4)


def test_latent_factors_and_covariates_are_removed_but_outliers_are_not():
    rng = np.random.default_rng(0)
    noise, batch = rng.standard_normal((600, 150)), rng.integers(2, size=(150, 1))
    noise[0, :10] -= 8
    factors = rng.standard_normal((600, 4)) @ rng.standard_normal((4, 150))
    z = z_of(0.2 * (noise + 2 * factors + rng.normal(0, 3, (600, 1)) * batch.T), batch)
    assert np.corrcoef(z.ravel(), robust(noise).ravel())[0, 1] > 0.96
    assert z[0, :10].mean() == pytest.approx(robust(noise)[0, :10].mean(), rel=0.15)


def test_shallow_samples_get_no_more_outliers_than_deep_ones():
    rng = np.random.default_rng(0)
    reads = rng.poisson(np.tile(np.repeat([100, 1_000], 50), (2_000, 1))).astype(float)
    reads[0] = rng.poisson(3, 100)
    z = z_of(reads)
    assert np.isnan(z[0]).all()
    assert z[1:, :50].std() / z[1:, 50:].std() < 1.4


def test_random_splits_give_valid_p_values_and_few_calls():
    cohorts = [plant(healthy_people(), Planting(), seed=seed)[0] for seed in range(5)]
    table = pd.concat([run("outlier_burden", cohort) for cohort in cohorts])
    assert (table["p_value"].dropna() <= 0.05).mean() == pytest.approx(0.05, abs=0.012)
    assert table["called"].sum() <= 2


def test_finds_knock_downs():
    cohort, causal = plant(healthy_people(), Planting(causal_genes=20, knock_down=0.6), seed=1)
    table = run("outlier_burden", cohort)
    assert table.loc[causal, "called"].sum() >= 18
    assert table.drop(causal)["called"].sum() <= 5
    assert set(table.loc[causal, "direction"]) == {"down"}


def test_a_panel_of_counts_is_corrected_for_depth():
    people = healthy_people().without("variants")
    panel = replace(people, expression=people.expression.iloc[:60])
    cohort, causal = plant(panel, Planting(causal_genes=6, knock_down=0.7), seed=1)
    assert run("outlier_burden", cohort).loc[causal, "called"].sum() >= 5


def test_constant_expression_is_not_tested():
    cohort = healthy_people()
    table = run("outlier_burden", replace(cohort, expression=cohort.expression * 0 + 7))
    assert table["p_value"].isna().all()


def test_finds_knock_downs_in_geuvadis(public_data):
    real = read_people(expression=public_data / "expression/geuvadis_counts.tsv.gz")
    cohort, causal = plant(real, Planting(causal_genes=32, knock_down=0.6), seed=11)
    called = run("outlier_burden", cohort).query("called").index
    assert called.isin(causal).sum() >= 23
    assert called.isin(causal).mean() >= 0.8
