# The simulator beside RigControl. It has no plates here, since a pseudo-terminal does not cross containers.
name: simulated
simulatorPort: 5100
amplifier:
  driver: rda
  address: 127.0.0.1:5101
  monitor: Monitor
coils:
  driver: function-generator
  address: 127.0.0.1:5102
  mostDrive: 5
  switch: { address: "127.0.0.1:5104", field: 101, sham: 102 }
radio:
  driver: rf-generator
  address: 127.0.0.1:5103
