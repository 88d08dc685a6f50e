"""Results in words: what each stage found, the paper's claims, and the verdicts on them."""
