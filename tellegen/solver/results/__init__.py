"""Results: reading, plotting and storing them. Nothing here knows how they were computed."""

from tellegen.solver.results.archive import FORMAT, VERSION, save, write_csv
from tellegen.solver.results.result import Result, load
from tellegen.solver.results.traces import Balance, Entry, Event, Summary

__all__ = ["FORMAT", "VERSION", "Balance", "Entry", "Event", "Result", "Summary", "load", "save", "write_csv"]
