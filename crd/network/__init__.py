"""Nodes and dyads: the record, its public face, and how tables, matrices and graphs become one."""
