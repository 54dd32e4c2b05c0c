"""The generator by volume: a network, its routes, a planted plan, and tanks and rules to fit."""
