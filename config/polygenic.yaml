# From what accuracy, and at what price, does a polygenic risk test pay?
# Naber et al., JNCI Cancer Spectrum 2020;4:pkz086. It gives no disutilities, so the default ones hold.

title: Screening by polygenic risk, for tests of rising accuracy

report:
  sources:
    population.risk_groups: &naber Naber et al., JNCI Cancer Spectrum 2020;4:pkz086
    economics.risk_test_cost: *naber
    decision.comparator: *naber

population:
  risk_groups: {auc: 0.60}
  crc_edges: {step: 0.1, last: 5.9}

natural_history:
  multiplier: 1

strategies: !replace
  colonoscopy:
    test: colonoscopy
    start: [40, 45, 50, 55, 60, 65]
    end: [70, 75, 80, 85]
    every: [1, 2, 3, 5, 7, 10, 15, 20]

economics:
  prices: tables/prices_us_2014.csv
  risk_test_cost: 200

decision:
  comparator: col_50_70_10

scenarios: !replace
  auc_65: {title: AUC 0.65, population: &auc_65 {risk_groups: {auc: 0.65}}}
  auc_70: {title: AUC 0.70, population: &auc_70 {risk_groups: {auc: 0.70}}}
  auc_75: {title: AUC 0.75, population: &auc_75 {risk_groups: {auc: 0.75}}}
  auc_80: {title: AUC 0.80, population: &auc_80 {risk_groups: {auc: 0.80}}}

  auc_60_all_screened: {title: "AUC 0.60, all screened", decision: &all_screened {allow_no_screening: false}}
  auc_65_all_screened: {title: "AUC 0.65, all screened", decision: *all_screened, population: *auc_65}
  auc_70_all_screened: {title: "AUC 0.70, all screened", decision: *all_screened, population: *auc_70}
  auc_75_all_screened: {title: "AUC 0.75, all screened", decision: *all_screened, population: *auc_75}
  auc_80_all_screened: {title: "AUC 0.80, all screened", decision: *all_screened, population: *auc_80}

  auc_60_three_tiers: {title: "AUC 0.60, three tiers", decision: &three_tiers {tiers: 3}}
  auc_65_three_tiers: {title: "AUC 0.65, three tiers", decision: *three_tiers, population: *auc_65}
  auc_70_three_tiers: {title: "AUC 0.70, three tiers", decision: *three_tiers, population: *auc_70}
  auc_75_three_tiers: {title: "AUC 0.75, three tiers", decision: *three_tiers, population: *auc_75}
  auc_80_three_tiers: {title: "AUC 0.80, three tiers", decision: *three_tiers, population: *auc_80}

thresholds:
  accuracy:
    vary: population.risk_groups.auc
    between: [0.55, 0.8]
    points: 6
    option: stratified_wtp
    against: best_uniform
