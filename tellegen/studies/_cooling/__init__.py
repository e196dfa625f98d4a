"""The least cooling that holds a temperature limit."""
