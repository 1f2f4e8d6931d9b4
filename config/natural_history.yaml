# Written by `stratascope calibrate --write`, from the targets under `calibration`.
natural_history:
  onset: {20: 0.01586, 30: 0.01287, 40: 0.01296, 50: 0.01672, 60: 0.02786, 70: 0.04683, 80: 0.04299}
  progressive: {25: 0.0205, 35: 0.1257, 45: 0.5018, 55: 0.745, 65: 0.7477, 75: 0.5805}
  mean_dwell: 134.0
  medium_at: 0.3361
  large_at: 0.4796
  years_to_medium: 54.83
  years_to_large: 46.35
  clinical_stages: [0.1472, 0.3092, 0.2671, 0.2764]
  multiplier: 1.286
