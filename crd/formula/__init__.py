"""Formula + network → design. A formula is parsed and checked, and never run as Python."""
