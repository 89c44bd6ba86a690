"""Numbers and names as users read them."""
