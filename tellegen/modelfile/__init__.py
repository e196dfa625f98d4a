"""Model files: systems of library components, written in YAML."""

from tellegen.modelfile._reader import ModelFile, load
from tellegen.modelfile._writer import save

__all__ = ["ModelFile", "load", "save"]
