"""The simulated neighbourhood: a seeded forward model with known sources."""
