"""Many runs: sweeps, workers, resuming, sensitivity and the search for a target."""
