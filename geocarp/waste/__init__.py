"""Takes the street table and a draw, buildings or a user's file. Gives each street's `Waste`."""
