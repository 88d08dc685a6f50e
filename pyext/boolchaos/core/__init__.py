"""Helpers that every other package may use: arguments, files, tables, text and seeds."""
