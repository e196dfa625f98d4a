"""Battery packs of separate cells, with cell-to-cell variation, busbars, cooling and balancing."""
