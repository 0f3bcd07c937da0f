"""Support schemes, tax regimes and the timeline of announcements."""
