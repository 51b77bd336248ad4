"""From a fund to its total hours and the members covered."""
