"""Results for people to read: the report of a study, and the story of one license."""

from hydrosim.report.page import write_report
from hydrosim.report.story import Story, explain

__all__ = ["Story", "explain", "write_report"]
