"""What plugins implement and are given: protocols, parameters, the registry and the budgeted problem."""
