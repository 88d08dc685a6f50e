"""Tests for chaos, each for any series."""
