# Makes the output folder that is kept for each format version, as VERSION.zip. Leave out its
# logs, benchmarks, figures, report and hidden folders. A released version's archive is never made again.
title: Stored results
population:
  only: {crc_risk: [0.35, 2.55], ccd_risk: [0.7, 2.1]}
strategies: !replace
  colonoscopy: {test: colonoscopy, start: 45, end: 75, every: 10, once: 60}
scenarios: !replace
  medicare_costs:
    economics: {prices_at_age: 65}
simulation: {people: 2000, batches: 2}
uncertainty: {draws: 2, natural_history: false}
