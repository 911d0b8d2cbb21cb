name: rf-erp-2010
title: Unmodulated 900 or 1800 MHz during a digit-span task, after Maganioti et al. 2010
analysis: cointegration
leads: [Fp1, F3, C5, C3, Fp2, F4, C6, C4, O1, O2, P4, P3, Pz, Cz, Fz]

average:
  marker: cue
  fromSeconds: -0.5             # the part before the marker is the baseline
  toSeconds: 1                  # the first moment left out
  rateHz: 1000
  kaiserBeta: 5
  bandPassHz: [0.05, 35]
  filterOrder: 4
  largestMicrovolts: 75
  eogLeads: [EOG, EOG1, EOG2, VEOG, HEOG]    # those that the recording has
  largestEogMicrovolts: 100
  trialsWanted: 40              # fewer clean trials are a recorded deviation
  trialsNeeded: 10              # fewer are a refusal

cointegration:
  criticalValue: 0.119          # of the KPSS test with constant and trend
  lagFactor: 4                  # the lag is floor(lagFactor × (N / 100)^0.25)
  highestOrder: 5
  checks:                       # also from fewer trials, from each half, and with shifted cues; a study then compares equal numbers of trials
    shiftSeconds: 20            # the most that a cue is shifted, either way
    equivalenceMargin: 0.05     # the largest change of the aggregate factor that counts as none

session:                        # how the rig presents it
  impedanceLimitKilohms: 5
  restSeconds: 10
  output: radio                 # on throughout the field block
  exposures:                    # --level picks one, or else the first
    - { level: 64 mW, frequencyHz: 900e6 }
    - { level: 128 mW, frequencyHz: 1800e6 }
  blocks:
    - { kind: field, trials: 52 }
    - { kind: sham, trials: 52 }
  order: any
  daysBetweenVisits: 14         # one block a visit
  trialSeconds: 50
  stimulusSeconds: 0.1          # the cue
  tone: { frequencyHz: 500, level: 65 dB, rampSeconds: 0.01 }
  digitSpan: { backwardHz: 3000, firstDigitSeconds: 1, digitSeconds: 1, fewestDigits: 3, mostDigits: 8 }
