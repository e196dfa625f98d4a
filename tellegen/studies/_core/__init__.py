"""What the studies share: the duty, the components that they find, the runner and the report."""
