"""The planning desk: a plan that is edited in the browser, and replayed here after each edit."""
