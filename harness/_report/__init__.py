"""From results to what a reader gets: tables, figures, LaTeX, HTML, comparisons and bundles. `files` is the front."""
