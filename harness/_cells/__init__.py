"""What all kinds of cell have in common. Start at `kind`, which lists what a kind has to supply."""
