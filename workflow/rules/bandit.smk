"""bandit"""
