"""Tables, matrices and graphs in memory → `Network`."""
