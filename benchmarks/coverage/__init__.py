"""How often bounds hold the true value, in studies of made-up records whose truth is known."""
