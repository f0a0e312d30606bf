# Every key that a config of release 0.1.0 could hold.
results: elsewhere
downloads: fetched
seed: 7
reference: stand-in
stand_in_genes: 300
breast_cancer: null
cases: [50]
replicates: 2
methods: [calibrated, paper, cast]
extra_methods:
  - {method: skat, name: small, label: Small, options: {small_sample: true}, studies: [all_keys]}
studies:
  main: null
  all_keys:
    cases: [60]
    replicates: 3
    without: [[network], [harmfulness], [expression], [variants]]
    expected_genes: [5]
    vary: [paper]
    designs:
      - causal_genes: 5
        expression_share: 0.6
        controls_per_case: 2
        lengths: real
        harmfulness: gaussian
        linkage: true
        variant_density: 2
        unexplained_share: 0.1
        scattered: true
        shifted_share: 0.1
        ancestry: true
