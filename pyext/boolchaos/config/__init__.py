"""The config: its typed model, and the functions that load it."""

from boolchaos.config.load import load_config
from boolchaos.config.model import Config

__all__ = ["Config", "load_config"]
