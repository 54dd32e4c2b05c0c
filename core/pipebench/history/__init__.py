"""What happens in the pipes and tanks when a schedule of either model is played, exactly."""
