"""Moments, the two engines, the block runner and their results."""
