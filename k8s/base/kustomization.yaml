resources:
  - services/acquisition
  - services/preprocessing
  - services/recurrenceanalysis
  - services/statistics
  - services/cointegration
  - services/reporting
  - migration.yaml
  - network.yaml
  - gateway.yaml
configMapGenerator:
  - name: lims-settings
    literals:
      - Lims__Peers__rigcontrol=http://lims-rigcontrol:5000
      - Lims__Peers__acquisition=http://lims-acquisition:5000
      - Lims__Peers__preprocessing=http://lims-preprocessing:5000
      - Lims__Peers__recurrenceanalysis=http://lims-recurrenceanalysis:5000
      - Lims__Peers__statistics=http://lims-statistics:5000
      - Lims__Peers__cointegration=http://lims-cointegration:5000
      - Lims__Peers__reporting=http://lims-reporting:5000
