"""Whole studies: experiments with baselines, ablations, tuning, and bundles for a referee."""
