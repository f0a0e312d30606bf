"""Studies, metrics and claims: the only code that sees both truth and results."""
