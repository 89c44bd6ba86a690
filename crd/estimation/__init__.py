"""Arrays in, arrays out. Imports only NumPy, SciPy and the error type."""
