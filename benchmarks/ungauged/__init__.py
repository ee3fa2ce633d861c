"""Ungauged floods against hundreds of gauges: the fit of the default's constants, and docs/ungauged-accuracy.md."""
