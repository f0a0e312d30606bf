"""The `genemech` command, one thin file per subcommand."""
