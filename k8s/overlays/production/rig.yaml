name: booth-1
amplifier:
  driver: rda
  address: 192.0.2.10:51244
  monitor: Aux1
coils:
  driver: function-generator
  address: 192.0.2.11:5025
  mostDrive: 5
