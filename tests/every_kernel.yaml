# Designs that between them call all of the compiled code
trial: {test: fit, entry: [55, 59], rounds: [3], every: 2, uptake: 0.7, years: 12}
cohort:
  test: colonoscopy
  entry: 60
  years: 1
  groups: {}
  screening: {tests: {colonoscopy: {quality: {adr: 0.25}}}}
  observed: {found: {of: {adenomas: 1+}, value: 0.23, within: 0.05}}
