"""From flags, arguments and experiment files to a plan of runs."""
