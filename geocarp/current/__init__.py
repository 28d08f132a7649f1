"""Takes `--current`: a saved plan, a table or a layer. Gives each street's day and round today."""
