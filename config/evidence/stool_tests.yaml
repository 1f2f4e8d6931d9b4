# Studies of stool tests, and the Dutch programme. Cut-offs are in µg/g. docs/calibration.md has the keys.
# `stratascope fit` fits `pathways` to each figure here. The `qfit` of defaults.yaml, which `stages` and `growth` use,
# was fitted to those that name them under `fitted_in`.
# [A] marks our assumptions. So are the ages at entry, and every `within` and `interval` but those of Selby and Garg.
# All but Garg are replayed in the Dutch population.

selby: &accuracy
  title: Selby
  source: Gastroenterology 2019;157:1494. We take 10 and 20 for its cut-offs of 10 or less, and of over 10 to 20
  fitted_in: [stages, growth, pathways]
  study: ../netherlands.yaml
  test: colonoscopy
  alongside: qfit
  cutoff: 10
  entry: [50, 75]
  years: 1
  screening: {tests: {qfit: {positivity: []}}} # other brands than the programme's
  groups: &findings
    cancer: {cancer: true}
    advanced: {advanced_adenomas: 1+, cancer: false}
    neoplasia: {any_of: [cancer, advanced]}
    small: {adenomas: 1+, outside: neoplasia}
    nothing: {adenomas: 0, cancer: false}
  observed:
    at 10, sensitivity to cancer, %:
      {of: {concentration: 10+}, among: cancer, per: 100, value: 80, interval: [76, 83]}
    at 10, to advanced adenomas, %:
      {of: {concentration: 10+}, among: advanced, per: 100, value: 31, interval: [27, 35]}
    at 10, specificity, %:
      {of: {concentration: [0, 10]}, among: {outside: neoplasia}, per: 100, value: 91, interval: [89, 93]}
    at 20, sensitivity to cancer, %:
      {of: {concentration: 20+}, among: cancer, per: 100, value: 69, interval: [63, 75]}
    at 20, to advanced adenomas, %:
      {of: {concentration: 20+}, among: advanced, per: 100, value: 21, interval: [18, 25]}
    at 20, specificity, %:
      {of: {concentration: [0, 20]}, among: {outside: neoplasia}, per: 100, value: 94, interval: [93, 96]}

knudsen:
  <<: *accuracy
  title: Knudsen
  source: JAMA 2021;325:1998
  observed:
    at 20, sensitivity to cancer, %:
      {of: {concentration: 20+}, among: cancer, per: 100, value: 74, interval: [67, 81]}
    at 20, to advanced adenomas, %:
      {of: {concentration: 20+}, among: advanced, per: 100, value: 22, interval: [17, 27]}
    at 20, to other adenomas, %:
      {of: {concentration: 20+}, among: small, per: 100, value: 7, interval: [5, 9]}
    at 20, specificity, %:
      {of: {concentration: [0, 20]}, among: nothing, per: 100, value: 97, interval: [95.5, 98.5]}

cocos:
  <<: *accuracy
  title: COCOS
  source: Am J Gastroenterol 2012;107:1570
  observed:
    at 10, sensitivity to advanced neoplasia, %:
      {of: {concentration: 10+}, among: neoplasia, per: 100, value: 38, interval: [31, 45]}
    at 10, specificity, %:
      {of: {concentration: [0, 10]}, among: {outside: neoplasia}, per: 100, value: 93, interval: [91.5, 94.5]}
    at 15, sensitivity to advanced neoplasia, %:
      {of: {concentration: 15+}, among: neoplasia, per: 100, value: 33, interval: [26, 40]}
    at 15, specificity, %:
      {of: {concentration: [0, 15]}, among: {outside: neoplasia}, per: 100, value: 96, interval: [94.5, 97.5]}
    at 20, sensitivity to advanced neoplasia, %:
      {of: {concentration: 20+}, among: neoplasia, per: 100, value: 31, interval: [24, 38]}
    at 20, specificity, %:
      {of: {concentration: [0, 20]}, among: {outside: neoplasia}, per: 100, value: 97, interval: [95.5, 98.5]}

niedermaier:
  <<: *accuracy
  title: Niedermaier
  source: PMC6946106. We take 15 for its cut-offs
  observed:
    sensitivity to stage I, %:
      {of: {concentration: 15+}, among: {cancer: true, stage: 1}, per: 100, value: 73, interval: [63, 83]}
    sensitivity to stage II, %:
      {of: {concentration: 15+}, among: {cancer: true, stage: 2}, per: 100, value: 80, interval: [70, 90]}
    sensitivity to stage III, %:
      {of: {concentration: 15+}, among: {cancer: true, stage: 3}, per: 100, value: 82, interval: [72, 92]}
    sensitivity to stage IV, %:
      {of: {concentration: 15+}, among: {cancer: true, stage: 4}, per: 100, value: 79, interval: [69, 89]}

van_der_meulen:
  <<: *accuracy
  title: Van der Meulen
  source: CEBP 2017;26:1328
  observed:
    men at 10, positive, %:
      {of: {concentration: 10+}, among: {sex: male}, per: 100, value: 10.7, interval: [9.095, 12.3]}
    men at 10, advanced neoplasia found, %:
      {of: {concentration: 10+, within: neoplasia}, among: {sex: male}, per: 100, value: 4.4, interval: [3.3, 5.5]}
    women at 10, positive, %:
      {of: {concentration: 10+}, among: {sex: female}, per: 100, value: 6.3, interval: [5.355, 7.245]}
    women at 10, advanced neoplasia found, %:
      {of: {concentration: 10+, within: neoplasia}, among: {sex: female}, per: 100, value: 2.2, interval: [1.65, 2.75]}

by_sex:
  <<: *accuracy
  title: Specificity by sex
  source: doi 10.2147/CLEP.S155548
  observed:
    in men at 17, %:
      {of: {concentration: [0, 17]}, among: {sex: male, outside: neoplasia}, per: 100, value: 92.3, interval: [90.8, 93.8]}
    in women at 17, %:
      {of: {concentration: [0, 17]}, among: {sex: female, outside: neoplasia}, per: 100, value: 94.7, interval: [93.2, 96.2]}

# Its quartiles of concentration, as the share of positives under each
van_rossum:
  <<: *accuracy
  title: Van Rossum
  source: Br J Cancer 2009;101:1274
  observed:
    at 10, positive, %:
      {of: {concentration: 10+}, per: 100, value: 8.5, interval: [7.225, 9.775]}
    positives with no adenoma, %:
      {of: nothing, among: {concentration: 10+}, per: 100, value: 31.3, interval: [23.48, 39.12]}
    positives with no adenoma, under 15, %:
      {of: {concentration: [0, 15]}, among: {concentration: 10+, within: nothing}, per: 100, value: 25, interval: [15, 35]}
    positives with no adenoma, under 25, %:
      {of: {concentration: [0, 25]}, among: {concentration: 10+, within: nothing}, per: 100, value: 50, interval: [40, 60]}
    positives with no adenoma, under 69, %:
      {of: {concentration: [0, 69]}, among: {concentration: 10+, within: nothing}, per: 100, value: 75, interval: [65, 85]}
    positives with other adenomas, %:
      {of: small, among: {concentration: 10+}, per: 100, value: 24.5, interval: [18.38, 30.62]}
    positives with other adenomas, under 14, %:
      {of: {concentration: [0, 14]}, among: {concentration: 10+, within: small}, per: 100, value: 25, interval: [15, 35]}
    positives with other adenomas, under 22, %:
      {of: {concentration: [0, 22]}, among: {concentration: 10+, within: small}, per: 100, value: 50, interval: [40, 60]}
    positives with other adenomas, under 65, %:
      {of: {concentration: [0, 65]}, among: {concentration: 10+, within: small}, per: 100, value: 75, interval: [65, 85]}
    positives with an advanced adenoma, %:
      {of: advanced, among: {concentration: 10+}, per: 100, value: 37.6, interval: [28.2, 47]}
    positives with an advanced adenoma, under 20, %:
      {of: {concentration: [0, 20]}, among: {concentration: 10+, within: advanced}, per: 100, value: 25, interval: [15, 35]}
    positives with an advanced adenoma, under 50, %:
      {of: {concentration: [0, 50]}, among: {concentration: 10+, within: advanced}, per: 100, value: 50, interval: [40, 60]}
    positives with an advanced adenoma, under 116, %:
      {of: {concentration: [0, 116]}, among: {concentration: 10+, within: advanced}, per: 100, value: 75, interval: [65, 85]}
    positives with cancer, %:
      {of: cancer, among: {concentration: 10+}, per: 100, value: 6.5, interval: [3.9, 9.1]}
    positives with cancer, under 57, %:
      {of: {concentration: [0, 57]}, among: {concentration: 10+, within: cancer}, per: 100, value: 25, interval: [7, 43]}
    positives with cancer, under 132, %:
      {of: {concentration: [0, 132]}, among: {concentration: 10+, within: cancer}, per: 100, value: 50, interval: [32, 68]}
    positives with cancer, under 245, %:
      {of: {concentration: [0, 245]}, among: {concentration: 10+, within: cancer}, per: 100, value: 75, interval: [57, 93]}

garg_fit: &garg
  title: Garg, after a positive FIT
  source: doi 10.1055/a-2256-3411
  part_of: Garg
  test: qfit
  cutoff: 20 # [A]
  entry: [52, 72]
  years: 1
  groups: {}
  observed:
    a serrated lesion, %: {of: {serrated: 1+}, among: {colonoscopy: true}, per: 100, value: 4.1, interval: [3.0, 5.6]}

garg_stool_dna:
  <<: *garg
  title: Garg, after a positive stool DNA test
  test: stool_dna
  cutoff: null
  observed:
    a serrated lesion, %: {of: {serrated: 1+}, among: {colonoscopy: true}, per: 100, value: 15, interval: [8.3, 25.7]}

# The programme's designs have the study's scale, which is fitted to this year's 6.7% positive at 47.
dutch_first_year:
  <<: *accuracy
  title: Dutch first round
  source: Toes-Zoutendijk et al., Gastroenterology 2017;152:767
  part_of: Dutch programme
  entry: [63, 76]
  screening: {}
  observed:
    at 15, positive, %: {of: {concentration: 15+}, per: 100, value: 10.6, within: 0.15}
    at 15, positives with advanced neoplasia, %:
      {of: neoplasia, among: {concentration: 15+}, per: 100, value: 42.1, within: 0.15}
    at 47, positives with advanced neoplasia, %:
      {of: neoplasia, among: {concentration: 47+}, per: 100, value: 49.1, within: 0.15}

# Everyone tested comes to every round [A].
dutch_rounds: &dutch
  title: Dutch programme
  source: The public calibration targets of the model MISCAN, in NCI-CISNET-Colorectal/baycann_cisnet_crc
  part_of: Dutch programme
  study: ../netherlands.yaml
  test: qfit
  cutoff: 47
  entry: [55, 75]
  at: [0, 2, 4]
  years: 6
  groups:
    found_1: {round: 1, cancer: true}
    missed_1: {round: 1, positive: false, diagnosed: [0, 2], symptoms: true}
    found_2: {round: 2, cancer: true}
    missed_2: {round: 2, positive: false, diagnosed: [0, 2], symptoms: true}
    found_3: {round: 3, cancer: true}
    missed_3: {round: 3, positive: false, diagnosed: [0, 2], symptoms: true}
  observed:
    round 1, cancers found per 1000:
      {of: found_1, among: {round: 1}, per: 1000, value: 3.96, within: 0.2, fitted_in: [stages, growth, pathways]}
    round 2, cancers found per 1000:
      {of: found_2, among: {round: 2}, per: 1000, value: 1.78, within: 0.2}
    round 3, cancers found per 1000:
      {of: found_3, among: {round: 3}, per: 1000, value: 1.65, within: 0.2}
    round 1, cancers before the next round per 1000:
      {of: missed_1, among: {round: 1}, per: 1000, value: 1.13, within: 0.25, fitted_in: [stages, growth, pathways]}
    round 2, cancers before the next round per 1000:
      {of: missed_2, among: {round: 2}, per: 1000, value: 1.15, within: 0.25}
    round 3, cancers before the next round per 1000:
      {of: missed_3, among: {round: 3}, per: 1000, value: 0.98, within: 0.25}
    round 1, found in stage I, %: {of: {stage: 1}, among: found_1, per: 100, value: 45, within: 0.25}
    round 1, found in stage II, %: {of: {stage: 2}, among: found_1, per: 100, value: 16, within: 0.25}
    round 1, found in stage III, %: {of: {stage: 3}, among: found_1, per: 100, value: 33, within: 0.25}
    round 1, found in stage IV, %: {of: {stage: 4}, among: found_1, per: 100, value: 6, within: 0.5}
    round 2, found in stage I, %: {of: {stage: 1}, among: found_2, per: 100, value: 45, within: 0.25}
    round 2, found in stage II, %: {of: {stage: 2}, among: found_2, per: 100, value: 16, within: 0.25}
    round 2, found in stage III, %: {of: {stage: 3}, among: found_2, per: 100, value: 33, within: 0.25}
    round 2, found in stage IV, %: {of: {stage: 4}, among: found_2, per: 100, value: 6, within: 0.5}
    round 3, found in stage I, %: {of: {stage: 1}, among: found_3, per: 100, value: 45, within: 0.25}
    round 3, found in stage II, %: {of: {stage: 2}, among: found_3, per: 100, value: 19, within: 0.25}
    round 3, found in stage III, %: {of: {stage: 3}, among: found_3, per: 100, value: 31, within: 0.25}
    round 3, found in stage IV, %: {of: {stage: 4}, among: found_3, per: 100, value: 5, within: 0.5}

kooyker:
  <<: *dutch
  title: Kooyker
  source: PMC7383838
  fitted_in: [stages, growth, pathways]
  entry: [63, 73]
  at: [0, 2]
  years: 2
  groups:
    none: {concentration: 0}
    some: {concentration: [0.01, 15]}
    much: {concentration: [15, 47]}
    positive: {round: 2, positive: true}
    cancer: {round: 2, cancer: true}
    advanced: {round: 2, advanced_adenomas: 1+}
    neoplasia: {any_of: [cancer, advanced]}
  observed:
    first tests under 15 that read 0, %:
      {of: none, among: {concentration: [0, 15]}, per: 100, value: 79, interval: [75, 83]}
    after 0, positive two years on, %:
      {of: positive, among: {round: 2, within: none}, per: 100, value: 2.4, within: 0.15}
    after 0, advanced neoplasia per 1000:
      {of: neoplasia, among: {round: 2, within: none}, per: 1000, value: 5.6, within: 0.25}
    after under 15, positive two years on, %:
      {of: positive, among: {round: 2, within: some}, per: 100, value: 7.9, within: 0.15}
    after under 15, advanced neoplasia per 1000:
      {of: neoplasia, among: {round: 2, within: some}, per: 1000, value: 30.2, within: 0.25}
    after 15 to 47, positive two years on, %:
      {of: positive, among: {round: 2, within: much}, per: 100, value: 23.3, within: 0.15}
    after 15 to 47, advanced neoplasia per 1000:
      {of: neoplasia, among: {round: 2, within: much}, per: 1000, value: 120.3, within: 0.25}

meester_2023:
  <<: *dutch
  title: Meester, advanced neoplasia per 1000 in round 3
  source: Gut 2023;72:101. People are grouped by their second test, after a negative first one
  entry: [60, 70]
  years: 4
  groups:
    negative: {positive: false}
    tested: {round: 3, within: negative}
    cancer: {round: 3, cancer: true}
    advanced: {round: 3, advanced_adenomas: 1+}
    neoplasia: {any_of: [cancer, advanced]}
  observed:
    after 0:
      {of: neoplasia, among: {round: 2, concentration: 0, within: tested}, per: 1000, value: 7.2, within: 0.25}
    after 0.1 to 2.5:
      {of: neoplasia, among: {round: 2, concentration: [0.01, 2.6], within: tested}, per: 1000, value: 32.7, within: 0.25}
    after 2.6 to 9.9:
      {of: neoplasia, among: {round: 2, concentration: [2.6, 10], within: tested}, per: 1000, value: 55.1, within: 0.25}
    after 10 to 19.9:
      {of: neoplasia, among: {round: 2, concentration: [10, 20], within: tested}, per: 1000, value: 74.1, within: 0.25}
    after 20 to 46.9:
      {of: neoplasia, among: {round: 2, concentration: [20, 47], within: tested}, per: 1000, value: 99.6, within: 0.25}
