"""What the keys of scenario and case files are made of: checked types, and names for code."""
