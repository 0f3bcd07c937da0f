"""What every simulated part computes with: days, named random streams and compiled loops."""
