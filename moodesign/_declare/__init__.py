"""How a problem is described: variables, goals, case, sheets."""
