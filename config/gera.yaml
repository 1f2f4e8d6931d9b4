# The default study: van den Puttelaar et al., Clin Gastroenterol Hepatol 2023,
# doi 10.1016/j.cgh.2023.03.003. Every other study starts from this file and defaults.yaml.

title: Screening by CRC risk and competing-death risk in the GERA cohort

population:
  risk_groups: tables/gera_risk_groups.csv
  crc_edges: {step: 0.1, last: 4}
  ccd_edges: {step: 0.2, last: 4}
  life_table: tables/us_life_table_2013.csv
  male_share: 0.495 # our assumption

strategies:
  colonoscopy:
    test: colonoscopy
    start: [40, 45, 50, 55, 60]
    end: [70, 75, 80, 85]
    every: [5, 10, 15]
    once: [50, 55, 60, 65, 70]
  fit:
    test: fit
    start: [40, 45, 50, 55, 60]
    end: [70, 75, 80, 85]
    every: [1, 2, 3]

decision:
  comparator: col_45_75_10
  risk_cuts: [0.5, 2]

scenarios:
  test_cost_0:
    title: A free risk test
    economics: {risk_test_cost: 0}
  test_cost_50:
    title: Risk test priced at 50
    economics: {risk_test_cost: 50}
  test_cost_200:
    title: Risk test priced at 200
    economics: {risk_test_cost: 200}
  medicare_costs:
    title: Medicare prices at all ages
    economics: {prices_at_age: 65}
  ignore_competing_risk:
    title: By CRC risk alone
    decision: {use_competing_risk: false}
  participation_60:
    title: 60% take part
    decision:
      participation: {low: 0.6, medium: 0.6, high: 0.6, uniform: 0.6}
  participation_55_60_65:
    title: 55 to 65% take part, by risk
    decision:
      participation: {low: 0.55, medium: 0.6, high: 0.65, uniform: 0.6}
  participation_50_60_70:
    title: 50 to 70% take part, by risk
    decision:
      participation: {low: 0.5, medium: 0.6, high: 0.7, uniform: 0.6}
  partial_acceptance:
    title: Some keep the current schedule
    decision:
      keep_uniform: {low: 0.41, medium: 0, high: 0.15}
  fit:
    title: Yearly FIT today
    decision: {comparator: fit_45_75_1, tests: [colonoscopy, fit]}
  fit_medicare: # the paper's FIT costs look like Medicare prices at all ages
    title: Yearly FIT, Medicare prices
    decision: {comparator: fit_45_75_1, tests: [colonoscopy, fit]}
    economics: {prices_at_age: 65}
