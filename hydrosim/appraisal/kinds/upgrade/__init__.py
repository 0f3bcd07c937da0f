"""The case of a reservoir plant that can be upgraded (Andersson et al.)."""
