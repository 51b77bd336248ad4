"""Descriptions of a fund. Nothing here simulates."""
