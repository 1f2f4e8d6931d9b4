# A first programme, from a few figures: docs/first-programme.md goes through it.
# The example is Colombia. For another country, change the nine values marked [country].

title: A first colorectal cancer screening programme

structures: pathways

population:
  life_table: tables/colombia_life_table.csv # [country]
  risk_groups: null

calibration: # per 100,000, both sexes and all ages, by Segi's world standard
  incidence: {standardised: 16.4} # [country]
  mortality: {standardised: 8.6} # [country]
  cancers_found: null # those of a British trial

economics:
  health_unit: DALY
  wtp: 7100 # [country] US dollars for a DALY averted
  price_level: 0.17 # [country] of health care, with the US at 1
  colonoscopy_price: 150 # [country]
  price_changes:
    qfit: 5 # [country] the kit and its analysis
    invitation: 1 # reaching one person, and running the programme
  prices_at_age: 65 # Medicare's prices at all ages, and not the US insurers'

programme:
  population: tables/colombia_population.csv # [country]
  capacity: 25_000 # [country] colonoscopies a year that can be spared for screening
  capacity_for: programme_colonoscopies
  population_year: 2022
  start: 2022 # the year of the rates, so that the first counts can be set beside a fact sheet
  change: 2027
  years: 20

screening:
  adherence:
    invitation: {never: 0.25, chance: 0.6}
    follow_up: 0.7
    surveillance: 0.7
  surveillance: esge_2020

strategies: !replace
  once: {test: qfit, cutoff: [20, 80], once: [55, 60]}
  five_yearly: {test: qfit, cutoff: [20, 80], start: [50, 60], end: 70, every: 5}
  two_yearly: {test: qfit, cutoff: [20, 80], start: [50, 60], end: 74, every: 2}
  widest: {test: qfit, cutoff: 20, start: 45, end: 75, every: 2}

decision: {comparator: none, tests: [qfit]}

scenarios: null

simulation: {people: 1_000_000, batches: 8}

# Each spread is assumed, and wide. When you have a local figure, put it in and narrow its spread.
uncertainty:
  draws: 50
  people: 40_000
  ladder_draws: 0
  parameters:
    onset_multiplier: {cv: 0.25, collect: the true level of incidence}
    age_pattern:
      {keys: [calibration.age_ratio], distribution: gamma, cv: 0.4, collect: incidence by age}
    adenomas:
      {keys: [calibration.adenoma_ratio], distribution: gamma, cv: 0.3, collect: the prevalence of adenomas}
    late_stages:
      {keys: [calibration.late_odds], distribution: gamma, cv: 0.5, collect: the share diagnosed at a late stage}
    crc_death_hazard: {cv: 0.3, collect: the death rate among patients}
    positivity:
      keys: [screening.tests.qfit.scale]
      distribution: gamma
      cv: 0.6
      collect: the share of tests that are positive
    bleeding: # `pathways` draws this from its own posterior
      keys: [screening.tests.qfit.bleeding.large.median, screening.tests.qfit.bleeding.*_cancer.median]
      distribution: gamma
      cv: 0.4
    uptake:
      {keys: [screening.adherence.invitation.chance], distribution: beta, sd: 0.15, collect: uptake of the test}
    follow_up:
      keys: [screening.adherence.follow_up, screening.adherence.surveillance]
      distribution: beta
      sd: 0.12
      collect: attendance at colonoscopy
    care_prices: {cv: 0.6, collect: the cost of cancer care}
    colonoscopy_prices: {cv: 0.3, collect: the cost of a colonoscopy}
    fit_price:
      keys: [economics.prices.qfit, economics.prices.invitation]
      cv: 0.4
      collect: the cost of inviting and testing
    complication_prices: null
    complications: # as if they were more or less common
      keys:
        - economics.fatal_complications
        - economics.prices.*_gastrointestinal
        - economics.prices.cardiovascular
        - economics.disutilities.*_gastrointestinal
        - economics.disutilities.cardiovascular
      distribution: gamma
      cv: 0.8
      collect: the rate of complications
    care_disutilities: {cv: 0.3}

# For the report's table of inputs. When you change a value here, change or delete its source.
report:
  perspective: the health system
  sources:
    calibration.incidence: GLOBOCAN 2022 gives 16.4 for Colombia
    calibration.mortality: GLOBOCAN 2022 gives about 8.6 for Colombia
    population.male_share: &men The table of people, at 40 to 44
    calibration.male_share: *men
    economics.wtp: Ochalek et al., BMJ Glob Health 2018, give $7,100 for Colombia, as their lower estimate
    economics.price_level: The World Bank's price level for health is 0.17 for Colombia
    economics.colonoscopy_price: Assumed
    economics.price_changes.qfit: Assumed
    economics.price_changes.invitation: Assumed
    economics.prices_at_age: Assumed, as Medicare's prices are nearer to costs
    programme.capacity: Assumed, as an example
    programme.population_year: The year of the rates
    programme.births: Nobody who is born after the count turns 40 in these years
    screening.adherence: Assumed
    decision.comparator: There is no programme yet
