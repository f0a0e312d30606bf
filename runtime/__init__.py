"""What every layer runs on: errors, limits, atomic writes, progress, threads and compilation."""
