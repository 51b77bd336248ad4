"""Options, plans, blocks of paths and the pools that run them."""
