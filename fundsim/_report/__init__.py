"""The HTML report. `study` works out its figures, with `engines`, `remedies` and `sensitivities`.
`board`, `detail` and `appendix` put them in words, `charts` draws them, and `page` writes it."""
