"""What every layer shares: errors, checks, files, tables, figures and order fits."""
