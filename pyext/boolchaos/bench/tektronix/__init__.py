"""The driver for Tektronix 4, 5 and 6 Series scopes."""
