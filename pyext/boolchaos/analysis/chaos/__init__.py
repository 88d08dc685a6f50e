"""Tests for chaos that work on any series."""
