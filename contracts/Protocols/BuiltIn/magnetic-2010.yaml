name: magnetic-2010
title: 60 Hz magnetic fields of 1 and 5 µT, after Carrubba et al. 2010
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
  firstPoint: 60                # in samples at rateHz after the stimulus
  lastPoint: 119
  pointsNeeded: 10
  inARow: true
  effectsNeeded: 3
  durationPaddingSeconds: 0.2
  conditions:
    - { measure: R }
    - { measure: D }
    - { measure: R, bandStopHz: [8, 10] }
    - { measure: D, bandStopHz: [8, 10] }
    - { measure: R, bandStopHz: [9, 12] }
    - { measure: D, bandStopHz: [9, 12] }

permutation:                    # the calibrated decision
  flips: 9999
  alpha: 0.05

verdict:                        # waveform, power and recurrence under one test; without this section, recurrence alone decides
  controlSeconds: [3.5, 4.3, 5.1, 5.9]
  fromSeconds: 0.05             # the part of each epoch that is read
  toSeconds: 1
  windows:
    - { seconds: 0.4, hz: [2.5, 5, 7.5, 10, 12.5], centreSeconds: [0.25, 0.35, 0.45, 0.55, 0.65] }
    - { seconds: 0.2, hz: [5, 10, 15, 20, 25, 30], centreSeconds: [0.15, 0.25, 0.35, 0.45, 0.55] }
  waveformUpToHz: 12.5
  pointAlpha: 0.05
  nuisance: { tailHighPassHz: 1.6, tailShapes: 5, pickupDegree: 3, fadeSeconds: 0.1 }
  components: { largeEpochRatio: 4, ridge: 0.001 }
  losses: { badLeadShare: 0.5, leadsNeeded: 3, lostTrialsShare: 0.25 }
  sensitivity: { power: 0.8, repeats: 100 }

linear:                         # the comparison of the voltage itself
  rmsSeconds: [0.1, 0.5]
  steadySeconds: [0.7, 1.7]     # the paper's epochs E and C; its text does not give their times
  steadyControlSeconds: [3.7, 4.7]

artifacts:                      # warning levels, as ratios to the lead's background rms
  amplifierHighPassHz: 0.5      # assumed where the file states none
  spikeTailRatio: 0.5
  pickupResidueRatio: 0.5
  pickupRatio: 1

session:                        # how the rig presents it
  impedanceLimitKilohms: 10
  restSeconds: 120
  output: coils
  exposures:
    - { level: 1 uT rms, frequencyHz: 60 }
    - { level: 5 uT rms, frequencyHz: 60 }
  blocks:
    - { kind: field, trials: 70, level: 1 uT rms }
    - { kind: sham, trials: 70 }
    - { kind: field, trials: 70, level: 5 uT rms }
  order: forward-or-reversed    # the sham stays in the middle; `any` draws its place too
  trialSeconds: 7
  stimulusSeconds: 2
  tone: { frequencyHz: 424, level: 65 dB, rampSeconds: 0.01 }
  alertTones: 5                 # before each block
