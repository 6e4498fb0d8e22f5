"""Waste heat to power, warmer heat or cold: four problems on shared streams, costs and data sheets."""
