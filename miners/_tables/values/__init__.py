"""From named columns of cells to exact values."""
