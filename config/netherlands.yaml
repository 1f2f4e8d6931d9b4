# The Dutch programme since 2014, and what it could change from 2027: see docs/programmes.md.

title: The Dutch colorectal cancer screening programme

# For the report's table of inputs. When you change a value, change or delete its source here.
# Each table names its own source at its top. The prices' year is not known.
report:
  perspective: health care, with patients' time
  sources:
    population.risk_groups: Assumed, as we have no Dutch risk scores
    calibration.prevalence: &adenomas Assumed to hold in the Netherlands
    calibration.detected.male: *adenomas
    calibration.detected.female: *adenomas
    calibration.sizes: *adenomas
    calibration.dwell: *adenomas
    calibration.stages: "Assumed: stages I and IV as recalled for 2013, and II to III as in the US"
    survival: Assumed
    screening.tests.qfit.positivity: >-
      The first round: Toes-Zoutendijk et al., Gastroenterology 2017;152:767. The ages are assumed
    screening.adherence.invitation: Kooyker et al., PMC7383838
    screening.adherence.follow_up: Kooyker et al., PMC7383838
    screening.adherence.surveillance: Assumed
    screening.pause: Assumed
    screening.recalls.yearly_if_blood: What stratascope's search found in the growth-curve model
    economics.wtp: Assumed
    economics.discount_rate: Assumed
    economics.effect_discount_rate: Assumed
    economics.risk_test_cost: Assumed
    economics.utilities: Assumed to be as in England, since we found no Dutch table
    economics.complications: Lansdorp-Vogelaar et al., PMC5773413
    economics.disutilities.complication: Assumed to be that of a serious gastrointestinal one in the US
    programme.population_year: United Nations, World Population Prospects 2019
    programme.past: >-
      2014 is RIVM's plan, which also invited those of 76, and had a cut-off of 15 µg/g in its first half. The years
      until it was complete in 2019 are assumed. No invitations went out from 16 March to 3 June 2020 (Kortlever et
      al., Prev Med 2021;151:106643). Today's surveillance is assumed throughout
    programme.capacity: "Assumed, as an example: a little over what the current policy needs"

# `pathways` comes first, and so fills the main tables: it is the best at predicting what screening does.
structures: [pathways, growth, stages]

population:
  life_table: tables/netherlands_life_table.csv
  male_share: 0.5
  by_sex: true
  risk_groups: {auc: 0.65}
  crc_edges: {step: 0.25, last: 3}

calibration: # in `growth` and `stages`, adenomas keep their US targets
  incidence: tables/netherlands_incidence.csv
  life_table: tables/netherlands_life_table.csv
  male_share: 0.5
  stages: [0.18, 0.324, 0.236, 0.26]

survival: tables/netherlands_survival.csv

screening:
  tests:
    qfit:
      positivity: {cutoff: 47, positive: 0.067, ages: [63, 76]}
  adherence:
    invitation: {chance: 0.73, after_attending: 0.934, after_missing: 0.21}
    follow_up: 0.84
    surveillance: 0.84
  surveillance: netherlands
  pause: 10
  recalls:
    yearly_if_blood: {0: 2, 0.01: 1}

strategies: !replace
  fixed: &grid
    test: qfit
    cutoff: [10, 20, 30, 47, 80]
    start: [45, 50, 55, 60]
    end: [70, 75, 80]
    every: [1, 2, 3]
  by_last_result: {<<: *grid, every: 2, recall: perfect_fit}
  most_intensive: {test: qfit, cutoff: 10, start: 45, end: 80, every: 1, recall: yearly_if_blood}

economics:
  currency: EUR
  wtp: 20_000
  discount_rate: 0.03
  effect_discount_rate: 0.015
  risk_test_cost: 50
  prices: tables/netherlands_prices.csv
  utilities: tables/utilities_england.csv
  complications: !replace
    complication: {per_colonoscopy: 0.0024}
  disutilities: {complication: 0.0055}

decision:
  comparator: qfit47_55_75_2

programme:
  population: tables/netherlands_population.csv
  population_year: 2015
  past:
    2014:
      policy: qfit47_55_75_2
      phasing:
        2014: [63, 65, 67, 75]
        2015: [61, 63, 65, 67, 69, 75]
        2016: [59, 61, 63, 71, 75]
        2017: [57, 59, 61, 73, 75]
        2018: [55, 57, 59, 75]
    2020: {pause: 0.22}
  change: 2027
  years: 42
  capacity: 100_000
  observed: # RIVM
    2014: {invitations: 741_914, tests: 529_056, screen_detected: 2483}

scenarios: null

simulation: {people: 500_000, batches: 8}

uncertainty:
  parameters:
    complication_prices: {keys: [economics.prices.complication]}
    fit_price: {keys: [economics.prices.qfit, economics.prices.qfit_invitation]}
    fit_bleeding_of_adenomas:
      {keys: [screening.tests.qfit.bleeding.large.median], distribution: gamma, cv: 0.2}
    fit_bleeding_of_cancers:
      {keys: [screening.tests.qfit.bleeding.*_cancer.median], distribution: gamma, cv: 0.2}
