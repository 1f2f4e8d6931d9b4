# Studies that no structure is fitted to. docs/calibration.md has the keys.
# [A] marks our assumptions. So is every `within`, and the ages at entry, which lie evenly around a study's mean.

uk_high_detectors: &centres
  title: UK attenders, centres with a distal detection rate of 15%
  source: Cross et al., PMID 32931959
  fitted_in: []
  test: sigmoidoscopy
  entry: [55, 64]
  uptake: 1
  years: 17
  removes_up_to: 2
  screening: {tests: {sigmoidoscopy: {quality: {adr: 0.15, ages: [55, 64]}}}}
  observed:
    distal incidence: {figure: distal_incidence, value: 0.34, interval: [0.27, 0.42]}

uk_low_detectors:
  <<: *centres
  title: UK attenders, centres with a distal detection rate of 9%
  screening: {tests: {sigmoidoscopy: {quality: {adr: 0.09, ages: [55, 64]}}}}
  observed:
    distal incidence: {figure: distal_incidence, value: 0.55, interval: [0.44, 0.68]}

# A high-risk finding is one of 10 mm or more, or 5 adenomas. Follow-up ends before the first surveillance [A].
van_toledo:
  title: Dutch FIT positives, cancers per 10,000 years
  source: van Toledo et al., PMC10388570
  fitted_in: []
  study: ../netherlands.yaml
  test: qfit
  cutoff: 47
  entry: [59, 75]
  years: 3
  surveillance: false
  groups:
    scoped: {colonoscopy: true, cancer: false}
    large: {large_adenomas: 1+}
    many: {adenomas: 5+}
    adenoma: {within: scoped, any_of: [large, many]}
    serrated: {within: scoped, large_serrated: 1+}
  observed:
    after no polyp: {figure: rate, among: {within: scoped, polyps: 0}, value: 5.3, within: 0.25}
    after low-risk adenomas:
      {figure: rate, among: {within: scoped, adenomas: 1+, outside: [adenoma, serrated]}, value: 4.0, within: 0.25}
    after high-risk adenomas: {figure: rate, among: {within: adenoma, outside: serrated}, value: 6.8, within: 0.25}
    after high-risk serrated lesions:
      {figure: rate, among: {within: serrated, outside: adenoma}, value: 8.9, within: 0.25}
    after both: {figure: rate, among: {within: [adenoma, serrated]}, value: 10.8, within: 0.25}

# Most had symptoms, which we cannot replay. Risk is by the British guideline of 2020. Follow-up is [A].
uk_hospitals:
  title: UK hospitals, incidence without surveillance over the population's
  source: Cross et al., PMC8588296
  fitted_in: []
  test: colonoscopy
  entry: [55, 75]
  years: 10
  surveillance: false
  groups:
    adenoma: {adenomas: 1+, cancer: false}
    large_adenoma: {large_adenomas: 1+}
    large_serrated: {large_serrated: 1+}
    two_with_a_large: {polyps: 2+, any_of: [large_adenoma, large_serrated]}
    five: {polyps: 5+}
    high_risk: {within: adenoma, any_of: [two_with_a_large, five]}
  observed:
    at low risk: {figure: incidence, among: {within: adenoma, outside: high_risk}, value: 0.75, interval: [0.63, 0.88]}
    at high risk: {figure: incidence, among: high_risk, value: 1.30, interval: [1.03, 1.62]}

# Colonoscopies after a positive guaiac test. Their surveillance is [A].
burr:
  title: England's programme
  source: Burr et al., BMJ 2019
  fitted_in: []
  test: guaiac
  entry: [60, 74]
  years: 3
  screening: {surveillance: britain_2020}
  groups: {}
  observed:
    cancers within 3 years of a colonoscopy that came after 6 months, %:
      {of: {diagnosed: [0.5, 3]}, among: {colonoscopy: true, diagnosed: [0, 3]}, per: 100, value: 3.6, within: 0.25}

# These trials have not reported. Everyone attends [A], and cancers found at 10 years count.
epos_low_5_10: &epos
  title: EPoS, low risk, surveillance at 5 and 10 years
  source: Jover et al., PMC5412707
  fitted_in: []
  test: colonoscopy
  entry: [50, 72]
  at: [0, 5, 10]
  years: 10
  surveillance: false
  screening: {tests: {colonoscopy: {reach: {complete: 1}}}}
  groups:
    low_risk: {adenomas: [1, 2], advanced_adenomas: 0, cancer: false}
    high_risk: {adenomas: [1, 10], cancer: false, outside: low_risk}
  observed:
    cancer by 10 years, %: {of: {diagnosed: [0, 10]}, among: low_risk, per: 100}

epos_low_10:
  {<<: *epos, title: "EPoS, low risk, surveillance at 10 years", at: [0, 10]}

epos_high_3_5_10: &epos_high
  <<: *epos
  title: EPoS, high risk, surveillance at 3, 5 and 10 years
  at: [0, 3, 5, 10]
  observed:
    cancer by 10 years, %: {of: {diagnosed: [0, 10]}, among: high_risk, per: 100}

epos_high_5_10:
  {<<: *epos_high, title: "EPoS, high risk, surveillance at 5 and 10 years", at: [0, 5, 10]}
