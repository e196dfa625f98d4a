"""Whether hybrid energy storage pays."""
