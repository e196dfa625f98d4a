"""One vehicle over one drive cycle."""
