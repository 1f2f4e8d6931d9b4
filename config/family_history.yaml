# What is stratifying on family history worth, before and after screening has hidden some of it?
# The risks, efficacy and uptake are also the defaults of `stratascope family-history`.

title: Screening by family history, before and after screening hides it

report:
  sources:
    population.risk_groups: Newcomb et al., Epidemiology 2012, doi 10.1097/EDE.0b013e3182456caa
    population.risk_groups.generation: A choice of this study
    natural_history.multiplier: "Assumed: the population of the calibration targets"
    economics.risk_test_cost: Assumed, as we have no price for taking a history. See the break-even price

population:
  risk_groups:
    generation: 1
    risk_with_history: 0.13
    risk_without: 0.065
    efficacy: 0.6
    uptake_history: 0.7
    uptake_others: 0.5

natural_history:
  multiplier: 1

strategies:
  fit: null

economics:
  risk_test_cost: 0

scenarios: !replace
  generation_3: {population: &third {risk_groups: {generation: 3}}}
  generation_6: {population: &sixth {risk_groups: {generation: 6}}}

  # The same at a lower WTP
  wtp_75k: &wtp_75k
    title: WTP 75,000
    economics: {wtp: 75_000}
    decision: {comparator: col_50_70_10}
  wtp_75k_generation_3: {<<: *wtp_75k, title: "WTP 75,000, generation 3", population: *third}
  wtp_75k_generation_6: {<<: *wtp_75k, title: "WTP 75,000, generation 6", population: *sixth}
