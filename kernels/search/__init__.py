"""The compiled steps of NSGA-II and of the inner loop."""
