"""The config: one typed model, and the loader that fills it."""

from boolchaos.config.load import load_config
from boolchaos.config.model import Config

__all__ = ["Config", "load_config"]
