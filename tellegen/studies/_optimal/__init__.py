"""Optimal control of the model that is simulated.

`plant` reads a compiled model into a `graph`; `problem` adds the cost, the constraints and prior runs;
`transcription` or `dynamic` searches; and `policy` accepts an answer only after the simulator has replayed it,
and says when to search again.
"""
