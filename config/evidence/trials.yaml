# Randomised trials, and programmes told round by round. docs/calibration.md has the keys.
# `stratascope fit` fits `pathways` to each figure here, unless its design says `fitted_in: []`.
# [A] marks our assumptions. So is every `within`, and taking entry ages, and numbers of rounds, as equally common.

nordicc:
  title: NordICC
  source: NEJM 2022;387:1547
  test: colonoscopy
  entry: [55, 64]
  uptake: 0.42
  years: 10
  observed:
    incidence: {figure: incidence, value: 0.82, interval: [0.70, 0.93]}
    mortality: {figure: mortality, value: 0.90, interval: [0.64, 1.16]}

# Colonoscopy was only for 3 or more adenomas, an advanced one, or cancer.
uk_invited: &uk
  title: UK, all invited
  source: Lancet 2002;359:1291 and 2010;375:1624
  part_of: UK sigmoidoscopy trial
  test: sigmoidoscopy
  entry: [55, 64]
  uptake: 0.71
  years: 11.2
  removes_up_to: 2
  observed:
    incidence: {figure: incidence, value: 0.77, interval: [0.70, 0.84]}
    referred to colonoscopy, per 1000 tested: {figure: positive, round: 1, value: 50, within: 0.25}
    with a distal adenoma, per 1000 tested: {figure: adenomas, round: 1, value: 121, within: 0.25}

uk_sigmoidoscopy:
  <<: *uk
  title: UK attenders
  source: Med Decis Making 2020;40:1034
  uptake: 1
  years: 17
  observed:
    incidence: {figure: incidence, value: 0.65, interval: [0.59, 0.71]}
    distal incidence: {figure: distal_incidence, value: 0.44, interval: [0.38, 0.50]}
    proximal incidence: {figure: proximal_incidence, value: 0.95, interval: [0.83, 1.09]}
    mortality: {figure: mortality, value: 0.59, interval: [0.49, 0.70]}

plco:
  title: PLCO
  source: PMC3641846; the first round in PMID 15998952
  part_of: PLCO
  test: sigmoidoscopy
  entry: [55, 74]
  rounds: 2
  every: [3, 5]
  uptake: [0.835, 0.54]
  years: 11.9
  screening: {adherence: {follow_up: 0.74}}
  controls: {test: sigmoidoscopy, at: [3], uptake: 0.465} # [A]
  observed:
    incidence: {figure: incidence, value: 0.79, interval: [0.72, 0.85]}
    distal incidence: {figure: distal_incidence, value: 0.71, interval: [0.64, 0.80]}
    proximal incidence: {figure: proximal_incidence, value: 0.86, interval: [0.76, 0.97]}
    mortality: {figure: mortality, value: 0.74, interval: [0.63, 0.87]}
    positive at the first round, per 1000: {figure: positive, round: 1, value: 234, within: 0.25}

# Screening ran in 1976-82 and 1986-92; its years after entry are [A].
minnesota_yearly: &minnesota
  title: Minnesota, yearly
  source: JNCI 1999;91:434
  part_of: Minnesota
  test: guaiac
  entry: [50, 80]
  at: [0, 1, 2, 3, 4, 10, 11, 12, 13, 14, 15]
  uptake: 0.9 # [A]
  years: 18
  screening:
    adherence: {invitation: 0.85, follow_up: 0.83} # [A]
    pause: 1 # [A]
    tests:
      guaiac: # mostly rehydrated, with 9.8% positive. We give it FIT's sensitivity [A].
        specificity: 0.92
        sensitivity: {medium: 0.114, large: 0.159, early_cancer: 0.62565, late_cancer: 0.886}
  observed:
    mortality: {figure: mortality, value: 0.67, interval: [0.51, 0.83]}

minnesota_two_yearly:
  <<: *minnesota
  title: Minnesota, two-yearly
  at: [0, 2, 4, 10, 12, 14]
  observed:
    mortality: {figure: mortality, value: 0.79, interval: [0.62, 0.97]}

# Everyone invited. Whoever ever took part comes to every round [A], which flatters screening.
nottingham:
  title: Nottingham
  source: Scholefield et al., Gut 2012;61:1036
  test: guaiac
  entry: [45, 74]
  rounds: [3, 4, 5, 6]
  every: 2
  uptake: 0.596
  years: 19.5
  observed:
    mortality: {figure: mortality, value: 0.87, interval: [0.78, 0.97]}

# Attenders of England's programme, to set beside its case-control study
england:
  {source: "Castanon et al., JNCI 2022;114:1262", test: guaiac, entry: 60, rounds: 8, every: 2, uptake: 1, years: 20}

# Everyone tested comes to every round, and 84% have their colonoscopy [A].
kaiser: &fit
  title: Kaiser, yearly at 20
  source: PMC4973858
  test: qfit
  cutoff: 20
  entry: [50, 70]
  rounds: 4
  every: 1
  uptake: 1
  years: 4
  screening: {adherence: {follow_up: 0.84}}
  observed:
    positive per 1000 in round 1: {figure: positive, round: 1, value: 50, within: 0.15}
    positive per 1000 in round 2: {figure: positive, round: 2, value: 39, within: 0.15}
    positive per 1000 in round 3: {figure: positive, round: 3, value: 37, within: 0.15}
    positive per 1000 in round 4: {figure: positive, round: 4, value: 43, within: 0.15}

# We take it for a first round [A], although many had had guaiac tests. So it is no target.
stockholm_women: &stockholm
  <<: *fit
  title: Stockholm, women at 40
  source: J Med Screen 2019;26:92
  fitted_in: []
  cutoff: 40
  sex: female
  entry: [60, 69]
  rounds: 1
  years: 2
  observed:
    positive per 1000: {figure: positive, round: 1, value: 26, within: 0.15}

stockholm_men:
  <<: *stockholm
  title: Stockholm, men at 80
  cutoff: 80
  sex: male
  observed:
    positive per 1000: {figure: positive, round: 1, value: 25, within: 0.15}
