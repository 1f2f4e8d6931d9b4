# What endoscopy finds and misses, and the risk that is left after it. docs/calibration.md has the keys.
# `stratascope fit` fits `pathways` to each figure here.
# [A] marks our assumptions. So is every `within`, and the ages at entry, which lie evenly around a study's mean.

# The same figures as calibration.detected
corley_2013:
  title: Corley 2013, with an adenoma found
  source: In the targets of Pineda-Antunez et al., doi 10.1101/2023.02.27.23286525
  part_of: Kaiser's colonoscopies
  fitted_in: [stages, growth, pathways]
  test: colonoscopy
  entry: [50, 80]
  years: 1
  groups:
    found: {adenomas: 1+}
  observed:
    men of 50-54, %: {of: found, among: {sex: male, age: [50, 54]}, per: 100, value: 25, interval: [21, 29]}
    men of 55-59, %: {of: found, among: {sex: male, age: [55, 59]}, per: 100, value: 29, interval: [25, 33]}
    men of 60-64, %: {of: found, among: {sex: male, age: [60, 64]}, per: 100, value: 31, interval: [27, 35]}
    men of 65-69, %: {of: found, among: {sex: male, age: [65, 69]}, per: 100, value: 34, interval: [30, 38]}
    men of 70-74, %: {of: found, among: {sex: male, age: [70, 74]}, per: 100, value: 39, interval: [35, 43]}
    men from 75, %: {of: found, among: {sex: male, age: 75+}, per: 100, value: 38, interval: [34, 42]}
    women of 50-54, %: {of: found, among: {sex: female, age: [50, 54]}, per: 100, value: 15, interval: [11, 19]}
    women of 55-59, %: {of: found, among: {sex: female, age: [55, 59]}, per: 100, value: 18, interval: [14, 22]}
    women of 60-64, %: {of: found, among: {sex: female, age: [60, 64]}, per: 100, value: 22, interval: [18, 26]}
    women of 65-69, %: {of: found, among: {sex: female, age: [65, 69]}, per: 100, value: 24, interval: [20, 28]}
    women of 70-74, %: {of: found, among: {sex: female, age: [70, 74]}, per: 100, value: 26, interval: [22, 30]}
    women from 75, %: {of: found, among: {sex: female, age: 75+}, per: 100, value: 26, interval: [22, 30]}

meester_2020: &screened
  title: Meester 2020, serrated lesions
  source: Gastroenterology 2020, PMC8653879. It found prevalence flat by age and sex
  test: colonoscopy
  entry: [50, 75]
  years: 1
  groups:
    found: {serrated: 1+}
  observed:
    found in, %: {of: found, per: 100, value: 4.6, interval: [3.4, 5.8]}
    found by high detectors, %: # the best fifth [A]
      {of: found, among: {endoscopist: [0.8, 1]}, per: 100, value: 9.1, within: 0.25}
    men over women: {of: found, among: {sex: male}, against: {sex: female}, value: 1, within: 0.25}
    from 66 over under 60: {of: found, among: {age: 66+}, against: {age: [50, 59]}, value: 1, within: 0.25}
    of 10 mm or more, %:
      {figure: lesions, count: {kind: serrated, size: large}, out_of: {kind: serrated}, per: 100, value: 19.3, within: 0.25}

# Its shares are of all polyps. We take 6 in 10 small and medium ones for adenomas [A]: 0.6% and 2.1% become these.
turner:
  <<: *screened
  title: Turner, villous or high-grade
  source: Am J Gastroenterol 2018;113:303
  groups: {}
  observed:
    of adenomas under 6 mm, %:
      figure: lesions
      count: {kind: advanced_adenomas, size: small}
      out_of: {kind: adenomas, size: small}
      per: 100
      value: 1.0
      within: 0.5
    of adenomas of 6-9 mm, %:
      figure: lesions
      count: {kind: advanced_adenomas, size: medium}
      out_of: {kind: adenomas, size: medium}
      per: 100
      value: 3.5
      within: 0.5

pedersen:
  <<: *screened
  title: Pedersen
  source: Endoscopy 2021
  groups: {}
  observed:
    polyps over 5 mm not wholly removed, %:
      figure: lesions
      count: {size: [medium, large], fate: left_behind}
      out_of: {size: [medium, large]}
      per: 100
      value: 15.9
      within: 0.5 # tissue at the margin need not grow back

zhao:
  <<: *screened
  title: Zhao, missed in tandem colonoscopy
  source: Gastroenterology 2019;156:1661
  tandem: true
  screening: &complete {tests: {colonoscopy: {reach: {complete: 1}}}}
  groups: {}
  observed:
    adenomas, %:
      figure: lesions
      count: {kind: adenomas, fate: missed}
      out_of: {kind: adenomas, fate: found_or_missed}
      per: 100
      value: 26
      interval: [23, 30]
    advanced adenomas, %:
      figure: lesions
      count: {kind: advanced_adenomas, fate: missed}
      out_of: {kind: advanced_adenomas, fate: found_or_missed}
      per: 100
      value: 9
      interval: [4, 16]
    serrated lesions, %:
      figure: lesions
      count: {kind: serrated, fate: missed}
      out_of: {kind: serrated, fate: found_or_missed}
      per: 100
      value: 27
      interval: [16, 40]

serrated_share:
  title: Without screening
  source: Reviews put 15 to 30% of cancers down to serrated lesions, which is no measurement
  entry: [45, 85]
  years: 10
  groups: {}
  observed:
    cancers from serrated lesions, %:
      {of: {from_serrated: true}, among: {diagnosed: [0, 10]}, per: 100, value: 21.5, interval: [15, 30]}

sites_of_the_young: &sites
  title: Without screening
  source: Among the calibration targets of the model SimCRC
  part_of: Sites of cancers
  entry: 40
  years: 10
  groups: {}
  observed:
    right-sided cancers at 40-49, %: {of: {cancer_site: right}, among: {diagnosed: [0, 10]}, per: 100, value: 28, within: 0.2}

sites_of_the_old:
  <<: *sites
  entry: 80
  years: 20
  observed:
    right-sided cancers from 80, %: {of: {cancer_site: right}, among: {diagnosed: [0, 20]}, per: 100, value: 47, within: 0.2}

uk_findings:
  title: UK sigmoidoscopy
  source: PMC7665984
  part_of: UK sigmoidoscopy trial
  test: sigmoidoscopy
  entry: [55, 64]
  removes_up_to: 2
  years: 1
  groups: {}
  observed:
    cancers found per 1000: {of: {cancer: true}, per: 1000, value: 3.4, interval: [2.9, 4.0], within: 0.2}
    referred with a proximal adenoma, %:
      {of: {proximal_adenomas: 1+}, among: {colonoscopy: true}, per: 100, value: 18.8, within: 0.25}

# Most examinations were diagnostic, so only the slope is a target. Follow-up and surveillance are [A].
corley_2014:
  title: Corley 2014, the best fifth of endoscopists over the worst
  source: NEJM 2014;370:1298. Their detection rates were 38.7 and 15.3%
  part_of: Kaiser's colonoscopies
  test: colonoscopy
  entry: [54, 74]
  years: 5
  surveillance: false
  groups:
    best: {endoscopist: [0.8, 1]}
    worst: {endoscopist: [0, 0.2]}
  observed:
    adenoma detection rate: {of: {adenomas: 1+}, among: best, against: worst, value: 2.53, within: 0.25}
    later cancers:
      {figure: incidence, years: [0.5, 5], among: best, against: worst, value: 0.52, interval: [0.39, 0.69], within: 0.2}

# Only complete examinations were counted. How many had surveillance is [A].
wieszczy: &poland
  title: Poland, incidence over the population's
  source: Wieszczy et al., Gastroenterology 2020;158:875
  part_of: Poland
  test: colonoscopy
  entry: [50, 62]
  men: 0.38
  years: 7.1
  screening: {<<: *complete, surveillance: us_2012, adherence: {surveillance: 0.3}}
  groups: &by_risk
    no_adenoma: {adenomas: 0, cancer: false}
    low_risk: {adenomas: [1, 2], advanced_adenomas: 0, cancer: false}
    high_risk: {cancer: false, outside: [no_adenoma, low_risk]}
  observed:
    after no adenoma: {figure: incidence, among: no_adenoma, value: 0.27, within: 0.25}
    after low-risk adenomas: {figure: incidence, among: low_risk, value: 0.35, within: 0.25}
    after high-risk adenomas: {figure: incidence, among: high_risk, value: 0.65, within: 0.25}

pilonis:
  <<: *poland
  title: Pilonis
  source: Ann Intern Med 2020;173:81
  entry: [50, 64]
  years: 10
  screening: {surveillance: us_2012, adherence: {surveillance: 0.3}}
  observed:
    incidence after a clean colonoscopy, over the population's:
      {figure: incidence, among: no_adenoma, value: 0.28, interval: [0.25, 0.30], within: 0.2}

# Its hazard ratios are adjusted for age and sex, and so are ratios of incidence. Attendance is [A].
lee_2020:
  title: Kaiser, hazard against no adenoma
  source: Lee et al., PMC7083250
  part_of: Kaiser's colonoscopies
  test: colonoscopy
  entry: [52, 72]
  years: 8.1
  screening: &usual {surveillance: us_2012, adherence: {surveillance: 0.6}}
  groups: *by_risk
  observed:
    after low-risk adenomas:
      {figure: incidence, among: low_risk, against: no_adenoma, value: 1.29, interval: [0.89, 1.88], within: 0.2}
    after high-risk adenomas:
      {figure: incidence, among: high_risk, against: no_adenoma, value: 2.61, interval: [1.87, 3.63], within: 0.2}

lee_2019:
  title: Kaiser
  source: Lee et al., PMID 30556824
  part_of: Kaiser's colonoscopies
  test: colonoscopy
  entry: [50, 62]
  years: 10
  groups: {}
  observed:
    incidence in year 10 after a clean colonoscopy, over that in the unscreened:
      {figure: incidence, years: [9, 10], among: {polyps: 0}, value: 0.54, interval: [0.31, 0.94], within: 0.2}

# Everyone had an abnormal sigmoidoscopy in PLCO. The share of men, and attendance at surveillance, are [A].
click:
  title: Click, cancers per 10,000 years
  source: JAMA 2018;319:2021
  part_of: PLCO
  test: sigmoidoscopy
  entry: [55, 73]
  men: 0.6
  years: 13
  screening: *usual
  groups:
    none: {colonoscopy: true, cancer: false, adenomas: 0}
    small: {colonoscopy: true, cancer: false, adenomas: 1+, advanced_adenomas: 0}
    advanced: {colonoscopy: true, cancer: false, advanced_adenomas: 1+}
  observed:
    after no adenoma: {figure: rate, among: none, value: 7.5, within: 0.25}
    after small adenomas: {figure: rate, among: small, value: 9.1, within: 0.25}
    after an advanced adenoma: {figure: rate, among: advanced, value: 20, within: 0.25}

five_years_on: &again
  title: Advanced adenomas 5 years on
  source: A meta-analysis, PMID 29087393
  test: colonoscopy
  entry: [50, 68]
  at: [0, 5]
  years: 5
  surveillance: false
  groups:
    <<: *by_risk
    advanced: {round: 2, advanced_adenomas: 1+}
  observed:
    after no adenoma, %:
      {of: advanced, among: {round: 2, within: no_adenoma}, per: 100, value: 3.3, interval: [1.9, 5.1], within: 0.2}
    after low-risk adenomas, %:
      {of: advanced, among: {round: 2, within: low_risk}, per: 100, value: 4.9, interval: [3.2, 7.0], within: 0.2}
    after high-risk adenomas, %:
      {of: advanced, among: {round: 2, within: high_risk}, per: 100, value: 17.1, interval: [12, 23], within: 0.2}

imperiale:
  <<: *again
  title: Imperiale, 5 years after a clean colonoscopy
  source: NEJM 2008;359:1218
  entry: [50, 64]
  groups:
    clean: {adenomas: 0}
    back: {round: 2, within: clean}
  observed:
    any adenoma, %: {of: {round: 2, adenomas: 1+}, among: back, per: 100, value: 16, within: 0.25}
    advanced adenoma, %: # it rests on few cases
      {of: {round: 2, advanced_adenomas: 1+}, among: back, per: 100, value: 1.3, within: 0.6}

# The ages and the share of men are [A].
martinez:
  <<: *again
  title: Martinez, 4 years after a polypectomy
  source: Gastroenterology 2009;136:832
  entry: [52, 72]
  men: 0.71
  at: [0, 4]
  years: 4
  groups:
    removed: {adenomas: 1+, cancer: false}
    cancer: {diagnosed: [0, 4]}
    adenoma: {round: 2, advanced_adenomas: 1+}
  observed:
    advanced neoplasia, %: {of: {any_of: [adenoma, cancer]}, among: removed, per: 100, value: 11.8, within: 0.25}
    cancer, %: {of: cancer, among: removed, per: 100, value: 0.6, within: 0.4} # 58 cases
