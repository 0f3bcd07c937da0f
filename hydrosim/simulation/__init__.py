"""The Mesa model, its SimPy clocks and the recorder."""
