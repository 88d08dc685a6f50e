"""What the bandit study found, as claims and in words."""
