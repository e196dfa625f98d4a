"""The fixed machine code that every run shares: linear algebra, events, output and the native integrator.

These modules are written in the small subset of Python that `kernel.subset` translates to LLVM. They are
compiled once and cached. With `TELLEGEN_RUNTIME=python`, Python runs them as they stand.
"""
