"""Investors, the licenses and plants that they hold, and how they decide."""
