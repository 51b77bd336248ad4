"""Scenario files, hours files and exports."""
