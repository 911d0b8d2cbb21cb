# What every service has. Each names itself by a suffix and a label, and gives the key of its password.
resources: [service.yaml]
