"""Heat exchanger networks: condensing exhaust, rating, annealing moves and the optimisation of loads."""
