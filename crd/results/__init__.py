"""Fitting, and what a fit knows: the record, its public face, and its tables and words."""
