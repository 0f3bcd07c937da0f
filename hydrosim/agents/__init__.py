"""Licenses, the investors who hold them, their beliefs and their decision rules."""
