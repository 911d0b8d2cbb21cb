name: dc-eeg
title: Continuous EEG down to 0 Hz, after Tallgren 2006
analysis: dc
leads: [all]                    # every voltage channel; or name them

conditioning:
  resetMarkers: [offset-reset, DC Correction]
  resetSettleSeconds: 0.1
  joinBreaks: true              # the step at a pause or a gap is no drift either
  nameUnusedMarkers: true       # warn of any marker that is not listed in this file
  saturationSeconds: 0.2        # this long at its extreme, a lead is saturated
  baselineSeconds: 10           # the start of the recording is 0 µV
  viewHighPassHz: 0.5
  # reference: Cz               # or average
  # derivations: [[T3, Cz], [T4, Cz]]

contact:
  bandHz: [0.05, 0.5]
  windowSeconds: 40
  ratio: 10                     # times the median of the other leads
  leastPower: 100               # µV²

shifts:
  markers:                      # a suffix after a slash, as in tilt/up, makes a manoeuvre of its own
    [hyperventilation, hyperventilation-co2, hypoventilation, breath-hold, jugular-compression, valsalva, mueller, müller, muller,
     tilt, head-up-tilt, head-down-tilt, shift]
  alpha: 0.05                   # the share of manoeuvres that may give a shift by chance
  seconds: 180                  # where a marker has no duration
  baselineSeconds: 60
  recoverySeconds: 90
  peakSeconds: 40               # the amplitude is a mean over this long, or a third of the event
  headRadiusCm: 9.2
  auxiliary: [CO2, EtCO2, NIRS, Resp]

transients:
  leads: [O1, O2]
  microvolts: [200, 700]
  seconds: [1, 5]
  tolerance: 0.25               # by which a measured size or length may pass those bounds
  deltaHz: [1, 4]

lateralisation:
  markers: [seizure]            # seizure/left or seizure/right says which side is known from other tests
  left: [T3, F7, T5]            # those that the recording has
  right: [T4, F8, T6]
  vertex: Cz
  seconds: 60                   # where a marker has no duration
  baselineSeconds: 60
  skipSeconds: 5                # a seizure may begin with a positive shift
  leastDifferenceMicrovolts: 15
  noiseRatio: 4                 # times what the same measure gives away from any event
  timeCourse: true              # the shift's onset, and any positive phase before it

spectrum:
  windowSeconds: 205
  bandHz: [0.01, 0.1]           # the infraslow band, whose power is given for each lead

bench:
  noiseBandHz: [0.005, 0.5]
  impedanceHz: 20
  impedanceMicroamperesRms: 1

amplifier:
  calibrationMicrovolts: 10     # a square wave, peak to peak
  rangeMillivolts: 100
  tolerance: 0.05
  stepMicrovolts: 1.5           # about 1 µV
  noiseBandHz: [0.5, 200]
  noiseMicrovolts: 1            # peak to peak
  driftMicrovoltsPerHour: 5
  commonModeHz: 50
  commonModeVoltsRms: 1
  rejectionDecibels: 100
  input: { seriesMegohms: 100, leastMegohms: 1000, biasNanoamperes: 0.1 }

session:
  impedanceLimitKilohms: 10
  restSeconds: 28800            # until `lims session finish`, and this long at most
