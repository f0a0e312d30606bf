# The default studies, with stronger rivals and with designs that break the paper's assumptions.
# It reuses whatever a default run has left in the same results folder.

methods:
  - calibrated
  - paper
  - cast
  - calpha
  - skat
  - rwas
  - de
  - dmgwas
  - joint_fisher
  - burden
  - skato
  - acatv
  - limma
  - random
  # The remedies for tests that mislead with few carriers are slow, and about type I error alone.
  - name: skat_small_sample
    method: skat
    label: SKAT, small-sample
    options: {small_sample: true}
    studies: [no_disease]
  - name: calpha_permuted
    method: calpha
    label: C-alpha, permuted
    options: {permutations: 1000000}
    studies: [no_disease]
  - name: rwas_permuted
    method: rwas
    label: RWAS, permuted
    options: {permutations: 1000000}
    studies: [no_disease]

studies:
  expected_genes:
    expected_genes: [4, 5, 10, 20, 50, 100]
  no_disease:
    replicates: 20
  stress:
    cases: [200]
    designs:
      - {causal_genes: 20, controls_per_case: 5}
      - {causal_genes: 20, unexplained_share: 0.5}
      - {causal_genes: 20, scattered: true}
      - {causal_genes: 20, shifted_share: 0.2}
      - {causal_genes: 20, ancestry: true}
  linkage:
    designs: [{causal_genes: 20, linkage: true}]
  gaussian_harmfulness:
    designs: [{causal_genes: 20, harmfulness: gaussian}]
  variant_density:
    designs: [{causal_genes: 20, variant_density: 3.5}]
