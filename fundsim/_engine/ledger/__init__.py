"""From hours and coverage to money and ruin."""
