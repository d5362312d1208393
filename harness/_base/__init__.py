"""What every stage uses: locations, checksums, the host, and numbers as text."""
