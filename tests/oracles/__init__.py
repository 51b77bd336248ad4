"""Right answers that owe nothing to the code under test."""
