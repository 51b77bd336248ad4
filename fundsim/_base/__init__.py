"""What every layer shares: errors, argument checks, estimates, display and file access."""
