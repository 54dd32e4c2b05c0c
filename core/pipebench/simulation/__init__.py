"""What a schedule does to an instance: the step-by-step replay and the compiled kernel."""
