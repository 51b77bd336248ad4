"""The HTML report: `study` works out its figures, `charts` draws them, and `page` writes it."""
