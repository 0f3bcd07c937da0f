"""Running a scenario's variants and replications into a result folder."""
