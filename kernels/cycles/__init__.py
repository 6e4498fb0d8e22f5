"""Cycles that turn waste heat into power, warmer heat or cold."""
