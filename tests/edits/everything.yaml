# A small study with every kind of key, for random edits to start from.
# It takes the place of gera.yaml in a copy of config/.
title: Everything
report: {sources: {economics.wtp: assumed}}
structures: [stages, growth]
population:
  risk_groups: tables/gera_risk_groups.csv
  crc_edges: [0, 1, 2]
  ccd_edges: [0, 1]
  life_table: tables/us_life_table_2013.csv
  male_share: 0.495
  entry_age: 50
  groups:
    north:
      share: 0.5
      crc_risk: 1.1
      ccd_risk: {male: 1.2, female: 1.1}
      life_table: tables/england_life_table.csv
      survival: tables/survival.csv
      healthy_years: 68
    south:
      share: 0.5
      healthy_years: 71
      economics: {prices: tables/prices_us_2017.csv, price_changes: {fit: 30}}
  only: {crc_risk: [0.35, 2.55], ccd_risk: [0.7]}
calibration: {mortality: {standardised: 15}}
strategies:
  col: {test: colonoscopy, start: [50, 55], end: 75, every: 10, surveillance: [us_2012, esge_2020]}
  stool: {test: qfit, cutoff: 47, start: 65, end: 71, every: 3, recall: perfect_fit, fallback: blood}
  switch: {test: fit, ages: [55, 58], then: {test: colonoscopy, once: 65}}
  pair: {test: fit, ages: [55, 60], beside: {test: sigmoidoscopy, once: 55}, fallback: {test: colonoscopy, every: 6}}
  blend: {mix: {switch: 0.4, none: rest}}
  help:
    base: stool
    screening: {adherence: {follow_up: 0.9}, tests: {qfit: {attendance: 0.8}}}
    cost: {per_colonoscopy: 20}
screening:
  guidelines: {britain_2020: null, netherlands: null, us_2020_longest: null}
  tests:
    fit: {attendance: {always: 0.2, never: 0.1, sometimes: 0.7, chance: 0.7}}
    sigmoidoscopy: {quality: {adr: 0.1}}
    scope: {endoscopic: true, specificity: 0.9, quality: {adr_ratio: 1.1}, sensitivity: {small: 0.5, medium: 0.6, large: 0.9, early_cancer: 0.9, late_cancer: 0.9}}
    qfit: {attendance: 0.7, positivity: {cutoff: 47, positive: 0.05, ages: [55, 75]}}
  adherence: {invitation: {chance: 0.8, after_attending: 0.9, after_missing: 0.3}}
economics:
  complications: {flat: {per_colonoscopy: 0.001}}
  price_changes: {flat: 500}
  disutilities: {flat: 0.002}
decision: {comparator: col_55_75_10, tests: [colonoscopy, qfit, blood], risk_cuts: [0.5, 2]}
scenarios:
  stool: {decision: {tests: [colonoscopy, fit]}, economics: {wtp: 50_000}}
  auc: {population: {risk_groups: {auc: 0.7}, only: null, crc_edges: [0, 1]}}
  family:
    population:
      only: null
      risk_groups:
        generation: 3
        risk_with_history: 0.1
        risk_without: 0.05
        efficacy: 0.6
        uptake_history: 0.7
        uptake_others: 0.5
  uptake: {screening: {adherence: {follow_up: 0.5}}}
thresholds:
  price:
    vary: economics.prices.polypectomy
    between: [500, 5000]
    option: best_uniform
    against: none
    points: 3
    by: {vary: screening.adherence.surveillance, between: [0.5, 1]}
simulation: {people: 1000, batches: 2}
simple_policies: {schedules: 2}
search:
  people: 1000
  high_risk_from: 3
  after_high_risk: 3
  after_low_risk: [3, 7]
  after_clean: 5
  after_clean_from_70: 10
  after_milder: 5
  stop_age: 85
  after_no_blood: schedule
  after_some_blood: schedule
  after_much_blood: 1
  much_blood_from: 10
programme:
  population: tables/netherlands_population.csv
  start: 2020
  years: 4
  capacity: 300_000
  population_year: 2020
  population_in: {2022: tables/england_population_2022.csv}
  past:
    2018: {policy: fit_55_59_2, beside: sig_54, until: 2019, phasing: {2018: 0.5}, uptake: 0.6}
    2020: {policy: col_55_75_10, pause: 0.2}
  change: {year: 2022, phasing: {2022: 0.5}}
  observed: {2020: {colonoscopies: 50_000}}
uncertainty: {draws: 2, people: 400, posterior_steps: 20, ladder_draws: 4}
