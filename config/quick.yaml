# Every rule and every figure of the default run, on cohorts too few and too small to judge by.

stand_in_genes: 500
cases: [50, 200]
replicates: 2

studies:
  main:
    designs:
      - {causal_genes: 10, expression_share: 0.5}
      - {causal_genes: 20, expression_share: 0.5}
      - {causal_genes: 20, expression_share: 0.8}
