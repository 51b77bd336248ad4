"""Descriptions of a fund. The public classes only describe; `fund.terms_of` gives the other layers
their working forms, which are private classes with plain names."""
