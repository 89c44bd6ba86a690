"""Bytes → tables → `Network`."""
