name: magnetic-2007
title: 60 Hz magnetic field of 200 µT, after Carrubba et al. 2007
analysis: recurrence
leads: [O1, O2, C3, C4, P3, P4]

markers:                        # the labels that start trials
  field: field-on
  sham: sham-on
  tone: tone-on

epochs:                         # starts, after the marker
  onsetSeconds: 0
  offsetSeconds: 2
  controlSeconds: 5
  lengthSeconds: 1

conditioning:
  pickupHz: 60                  # leave out to skip pickup removal
  pickupFitSeconds: 5
  bridgeSeconds: 0.03
  rateHz: 300
  kaiserBeta: 5
  bandPassHz: [0.5, 35]
  filterOrder: 4

rejection:
  largestSpanMicrovolts: 200
  smallestSpanMicrovolts: 0.5
  trialsWanted: 50              # fewer clean trials are a recorded deviation
  trialsNeeded: 10              # fewer are a refusal

recurrence:
  windowSamples: 30
  dimension: 5
  delaySamples: 5
  radius: 0.15                  # share of the window's largest distance
  shortestLine: 2
  smoothingPoints: 30

rule:                           # the published decision
  test: t                       # or wilcoxon
  alpha: 0.05
  firstPoint: 63                # in samples at rateHz after the stimulus
  lastPoint: 107
  pointsNeeded: 6
  inARow: true
  effectsNeeded: 1
  durationPaddingSeconds: 0.2
  conditions:
    - { measure: R }
  decidingLeads: [O1, O2]       # the other leads are only reported
  alphaRhythm:                  # a lead with this share of its power in the band loses the stop band first
    bandHz: [8, 13]
    share: 0.3
    windowSeconds: 2
    bandStopHz: [9, 12]

permutation:                    # the calibrated decision
  flips: 9999
  alpha: 0.05

artifacts:                      # warning levels, as ratios to the lead's background rms
  amplifierHighPassHz: 0.5      # assumed where the file states none
  spikeTailRatio: 0.5
  pickupResidueRatio: 0.5
  pickupRatio: 1

session:                        # how the rig presents it
  impedanceLimitKilohms: 10
  restSeconds: 10
  output: coils
  exposures:
    - { level: 200 uT rms, frequencyHz: 60 }
  blocks:
    - { kind: field, trials: 80 }
    - { kind: tone, trials: 80 }
    - { kind: sham, trials: 80 }
  order: forward-or-reversed
  trialSeconds: 7
  stimulusSeconds: 2
  tone: { frequencyHz: 424, level: 65 dB, rampSeconds: 0.01 }
